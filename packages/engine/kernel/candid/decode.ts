import { Limit } from '../../src/shared/limits';
import { msg_arg_data_copy, msg_arg_data_size } from '../ic0';
import { Kind } from '../values/kinds';
import { clearRequest, requestArena } from '../values/request';
import { limit } from '../values/settings';
import { startBudget } from './budget';
import { isCompressed, openCompressed } from './compressed';
import { expectedType } from './expected-types';
import { malformed, openInput, remaining } from './input';
import { addPlaceToMessage, forgetMismatch } from './mismatch';
import { readShape, shape, transaction } from './shape';
import { readHeader, WireType } from './wire-types';

/** The size of the last message, once inflated. */
export let decodedBytes: i32 = 0;

export function forgetRequest(): void {
  clearRequest();
  shape.clearInCommonArea(512);
}

export function messageBytes(): i32 {
  return msg_arg_data_size();
}

/** The transaction that the last message named: -1 if none, and Infinity if its id is beyond 2^53. */
export function transactionId(): f64 {
  const isExact = transaction.length == 0 && transaction.integer <= <i64>f64.MAX_SAFE_INTEGER;
  return isExact ? <f64>transaction.integer : Infinity;
}

/** `mostInflated` lowers the limit on what a compressed message may hold. */
export function decodeCall(type: i32, isLenient: bool, mostInflated: i32 = i32.MAX_VALUE): bool {
  forgetRequest();
  const length = msg_arg_data_size();
  const message = requestArena.take(length);
  if (message != 0) msg_arg_data_copy(message, 0, length);
  return decode(message, length, type, isLenient, mostInflated);
}

export function decodeBytes(bytes: usize, length: i32, type: i32, isLenient: bool): bool {
  forgetRequest();
  return decode(requestArena.copyOf(bytes, length), length, type, isLenient, i32.MAX_VALUE);
}

/** Reads up to the values. Those of a compressed message are in the message that it holds. */
function readArgumentTypes(mostInflated: i32): WireType | null {
  decodedBytes = remaining();
  const args = readHeader();
  if (!args || !isCompressed(args)) return args;
  if (!openCompressed(args, min(mostInflated, limit(Limit.InflatedBytes)))) return null;
  decodedBytes = remaining();
  return readHeader();
}

function decode(message: usize, length: i32, type: i32, isLenient: bool, mostInflated: i32): bool {
  if (message == 0) return false;
  openInput(message, length);
  forgetMismatch();
  transaction.setInteger(Kind.Nat, -1);
  const args = readArgumentTypes(mostInflated);
  startBudget(decodedBytes);
  if (
    args &&
    readShape(args, expectedType(type), isLenient) &&
    (remaining() == 0 || malformed('it goes on after its last argument'))
  ) {
    return true;
  }
  addPlaceToMessage();
  forgetRequest();
  return false;
}
