// The operations of src/values/. Each returns FAILED after filling the error register.
import { decodeBytes, decodeCall, forgetRequest } from './candid/decode';
import { defineTypes } from './candid/expected-types';
import { configure } from './javascript/configure';
import { loadLiterals, nextArguments } from './javascript/literals';
import { readResults, rowResults } from './javascript/results';
import { readColumn, readSlot, writeColumn, writeSlot } from './javascript/slot-calls';
import { attachInput, closeTokens, openTokens } from './javascript/tokens';
import { getBigint, getFloat, getInt, inputLength, inputPointer, setBigint, setOutput } from './mailbox';
import { nextKey, runArguments, startBinding } from './statements/bind';
import { columnNames } from './statements/json-rows';
import { callArena, prepare, Prepared } from './statements/prepared';
import {
  addCount,
  beginOutcomes,
  clearReply,
  fitsReply,
  reply,
  replyFits,
  replyWithCount,
  send,
  setCount,
} from './statements/reply';
import { RowRange, run } from './statements/run';
import { ByteBuffer } from './support/buffer';
import { clearError, FAILED } from './support/errors';
import { putHex } from './values/hex';
import { Kind, PRINCIPAL_BYTES } from './values/kinds';
import { rowsAt } from './values/request';
import { DIGEST_BYTES, digestRequest } from './values/request-digest';

@external('ic0', 'msg_caller_size')
declare function msg_caller_size(): i32;
@external('ic0', 'msg_caller_copy')
declare function msg_caller_copy(target: usize, offset: i32, size: i32): void;

/** As in src/values/operations.ts. Those before `Attach` take tokens. */
enum Operation {
  Configure = 64,
  DefineTypes,
  Load,
  Write,
  WriteColumn,
  Prepare,
  RunWithArguments,
  Attach,
  Caller,
  DecodeCall,
  DecodeBytes,
  RequestDigest,
  Read,
  ReadColumn,
  RowCount,
  Run,
  Dispose,
  NextKey,
  TakeRows,
  TakeBlobs,
  ReleaseResults,
  ColumnNames,
  BeginOutcomes,
  AddCount,
  SetCount,
  ReplyBytes,
  Send,
  SendBytes,
  SendCount,
}

const SPARE_BYTES = 1024;
const spare = memory.data(SPARE_BYTES, 8);
const range = changetype<RowRange>(memory.data(offsetof<RowRange>(), 4));
const bytes = memory.data(3 * PRINCIPAL_BYTES);

export function valueCall(operation: i32): i32 {
  clearError();
  const takesTokens = operation < Operation.Attach;
  if (takesTokens) openTokens();
  const result = perform(operation);
  if (takesTokens) closeTokens();
  callArena.reset(spare, SPARE_BYTES);
  return result;
}

function perform(operation: i32): i32 {
  switch (operation) {
    case Operation.Prepare: {
      const prepared = prepare();
      return prepared ? changetype<i32>(prepared) : FAILED;
    }
    case Operation.RunWithArguments:
      return nextArguments(runArguments, callArena) ? runFromRegisters() : FAILED;
    case Operation.Run:
      runArguments.setEmpty(Kind.List);
      return runFromRegisters();
    case Operation.RowCount: {
      const rows = rowsAt(getInt(0));
      return rows ? rows.length : FAILED;
    }
    default:
      return succeeds(operation) ? 0 : FAILED;
  }
}

/** The registers are set in src/values/statements.ts. */
function runFromRegisters(): i32 {
  const prepared = changetype<Prepared>(getInt(0));
  startBinding(getInt(3) != 0, getBigint(0));
  if (getInt(2) < 0) return run(prepared, getInt(1), null);
  const rows = rowsAt(getInt(2));
  if (!rows) return FAILED;
  range.rows = rows;
  range.width = getInt(4);
  range.start = max(getInt(5), 0);
  range.end = <i32>min<u32>(getInt(6), rows.length);
  return run(prepared, getInt(1), range);
}

function succeeds(operation: i32): bool {
  switch (operation) {
    case Operation.Configure:
      return configure();
    case Operation.DefineTypes:
      return defineTypes();
    case Operation.Load:
      return loadRequest();
    case Operation.Write:
      return writeSlot(getInt(0));
    case Operation.WriteColumn:
      return writeColumn(getInt(0), getInt(1));
    case Operation.Attach:
      return attachInput();
    case Operation.DecodeCall:
      return decodeCall(getInt(0), getInt(1) != 0);
    case Operation.DecodeBytes:
      return decodeBytes(inputPointer(), inputLength(), getInt(0), getInt(1) != 0);
    case Operation.Read:
      return readSlot(getInt(0), getInt(1));
    case Operation.ReadColumn:
      return readColumn(getInt(0), getInt(1), getInt(2));
    case Operation.TakeRows:
      return rowResults.offer();
    case Operation.BeginOutcomes:
      return beginOutcomes(<i32>getFloat(0));
    case Operation.AddCount:
      return addCount(getInt(0), <i64>getFloat(0));
    case Operation.ReplyBytes:
      return replyFits() && offer(reply);
    case Operation.Send:
      return replyFits() && answer(reply.data, reply.length);
    case Operation.SendBytes:
      return fitsReply(inputLength()) && answer(inputPointer(), inputLength());
    case Operation.SendCount:
      return replyWithCount(<i64>getFloat(0)) && answer(reply.data, reply.length);
    case Operation.ColumnNames:
      return offer(columnNames);
    case Operation.TakeBlobs:
      return offer((getInt(0) ? rowResults : readResults).blobs);
    case Operation.ReleaseResults:
      (getInt(0) ? rowResults : readResults).clear();
      break;
    case Operation.Caller: {
      const length = min(msg_caller_size(), PRINCIPAL_BYTES);
      msg_caller_copy(bytes, 0, length);
      return offerHex(length);
    }
    case Operation.RequestDigest:
      digestRequest(bytes);
      return offerHex(DIGEST_BYTES);
    case Operation.Dispose:
      changetype<Prepared>(getInt(0)).dispose();
      break;
    case Operation.NextKey:
      setBigint(0, nextKey);
      break;
    case Operation.SetCount:
      setCount(<i64>getFloat(0));
  }
  return true;
}

function loadRequest(): bool {
  forgetRequest();
  if (loadLiterals()) return true;
  // Rows that are half filled must not be run.
  forgetRequest();
  return false;
}

function offer(buffer: ByteBuffer): bool {
  setOutput(buffer.data, buffer.length);
  return true;
}

function offerHex(length: i32): bool {
  putHex(bytes + PRINCIPAL_BYTES, bytes, length);
  setOutput(bytes + PRINCIPAL_BYTES, 2 * length);
  return true;
}

/** The request is over, so its memory goes back to the heap. */
function answer(source: usize, length: i32): bool {
  send(source, length);
  clearReply();
  forgetRequest();
  return true;
}
