import { Kind } from '../values/kinds';
import { clearRequest, requestArena } from '../values/request';
import { startBudget } from './budget';
import { expectedType } from './expected-types';
import { malformed, openInput, remaining } from './input';
import { addPlaceToMessage, forgetMismatch } from './mismatch';
import { readShape, shape, transaction } from './shape';
import { readHeader } from './wire-types';

@external('ic0', 'msg_arg_data_size')
declare function msg_arg_data_size(): i32;
@external('ic0', 'msg_arg_data_copy')
declare function msg_arg_data_copy(target: usize, offset: i32, size: i32): void;

export function forgetRequest(): void {
  clearRequest();
  shape.clear();
}

export function messageBytes(): i32 {
  return msg_arg_data_size();
}

/** The transaction that the last message named: -1 if none, and Infinity if its id is beyond 2^53. */
export function transactionId(): f64 {
  const isExact = transaction.length == 0 && transaction.integer <= <i64>f64.MAX_SAFE_INTEGER;
  return isExact ? <f64>transaction.integer : Infinity;
}

export function decodeCall(type: i32, isLenient: bool): bool {
  forgetRequest();
  const length = msg_arg_data_size();
  const message = requestArena.take(length);
  if (message != 0) msg_arg_data_copy(message, 0, length);
  return decode(message, length, type, isLenient);
}

export function decodeBytes(bytes: usize, length: i32, type: i32, isLenient: bool): bool {
  forgetRequest();
  return decode(requestArena.copyOf(bytes, length), length, type, isLenient);
}

function decode(message: usize, length: i32, type: i32, isLenient: bool): bool {
  if (message == 0) return false;
  openInput(message, length);
  startBudget(length);
  forgetMismatch();
  transaction.setInteger(Kind.Nat, -1);
  const args = readHeader();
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
