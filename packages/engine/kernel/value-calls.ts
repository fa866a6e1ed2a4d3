// The operations of src/values/. Each returns FAILED after filling the error register.
import { decodeBytes, decodeCall, forgetRequest, transactionId } from './candid/decode';
import { defineTypes } from './candid/expected-types';
import { shape } from './candid/shape';
import { configure } from './javascript/configure';
import { loadLiterals, nextArguments } from './javascript/literals';
import { readResults, rowResults } from './javascript/results';
import { readColumn, readSlot, writeColumn, writeSlot } from './javascript/slot-calls';
import { attachInput, closePayload, openPayload } from './javascript/payload';
import { PRINCIPAL_BYTES } from './kinds/principal';
import {
  getBigint,
  getFloat,
  getInt,
  inputLength,
  inputPointer,
  setBigint,
  setFloat,
  setOutput,
} from './mailbox';
import { addShortcut, dropShortcutsThrough } from './shortcuts/table';
import { setClassifier } from './shortcuts/take';
import { nextKey, runArguments, startBinding } from './statements/bind';
import { columnNames } from './statements/json-rows';
import { callArena, clearCallArena, prepare, Prepared } from './statements/prepared';
import {
  addCount,
  answer,
  beginOutcomes,
  fitsReply,
  reply,
  replyFits,
  replyWithCount,
  setCount,
} from './statements/reply';
import { rangeOf, run } from './statements/run';
import { ByteBuffer } from './support/buffer';
import { clearError, FAILED } from './support/errors';
import { readCaller } from './values/caller';
import { putHex } from './values/hex';
import { Kind } from './values/kinds';
import { rowsAt } from './values/request';
import { DIGEST_BYTES, digestRequest } from './values/request-digest';

/** As in src/values/opcodes.ts. Those before `Attach` take a payload. */
enum Operation {
  Configure = 64,
  DefineTypes,
  Load,
  Write,
  WriteColumn,
  Prepare,
  RunWithArguments,
  SetClassifier,
  AddShortcut,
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
  WriteCount,
}

const digest = memory.data(DIGEST_BYTES, 8);
const hex = memory.data(2 * PRINCIPAL_BYTES);

export function valueCall(operation: i32): i32 {
  clearError();
  const takesPayload = operation < Operation.Attach;
  if (takesPayload) openPayload();
  const result = perform(operation);
  if (takesPayload) closePayload();
  clearCallArena();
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
  const range = rangeOf(getInt(2), getInt(4), getInt(5), getInt(6));
  return range ? run(prepared, getInt(1), range) : FAILED;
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
      return decodeCall(getInt(0), getInt(1) != 0) && offerShape();
    case Operation.DecodeBytes:
      return decodeBytes(inputPointer(), inputLength(), getInt(0), getInt(1) != 0) && offerShape();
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
    case Operation.WriteCount:
      return replyWithCount(<i64>getFloat(0));
    case Operation.ColumnNames:
      return offer(columnNames);
    case Operation.TakeBlobs:
      return offer((getInt(0) ? rowResults : readResults).blobs);
    case Operation.ReleaseResults:
      (getInt(0) ? rowResults : readResults).clear();
      break;
    case Operation.Caller: {
      const caller = readCaller();
      return offerHex(caller.pointer, caller.length);
    }
    case Operation.RequestDigest:
      digestRequest(digest);
      return offerHex(digest, DIGEST_BYTES);
    case Operation.SetClassifier:
      return setClassifier();
    case Operation.AddShortcut:
      addShortcut();
      break;
    case Operation.Dispose:
      dropShortcutsThrough(changetype<Prepared>(getInt(0)));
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

function offerHex(bytes: usize, length: i32): bool {
  putHex(hex, bytes, length);
  setOutput(hex, 2 * length);
  return true;
}

function offerShape(): bool {
  setFloat(0, transactionId());
  return offer(shape);
}
