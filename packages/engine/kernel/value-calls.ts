// The operations of src/values/. Each returns FAILED after filling the error register.
import { APPEND_LITERALS, BEGIN_REPLY } from '../src/shared/declared-reply';
import * as Json from '../src/shared/json-text';
import * as Register from '../src/shared/registers';
import * as Opcode from '../src/shared/value-opcodes';
import { decodeBytes, decodeCall, forgetRequest, transactionId } from './candid/decode';
import { defineTypes } from './candid/expected-types';
import { shape } from './candid/shape';
import { configure } from './javascript/configure';
import { loadLiterals, nextArguments } from './javascript/literals';
import { readResults, rowResults } from './javascript/results';
import { readColumn, readSlot, writeColumn, writeSlot } from './javascript/slot-calls';
import { attachInput, closePayload, openPayload } from './javascript/payload';
import { jsonCall } from './json/templates';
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
import { addShortcut, dropShortcutsThrough, forgetKey } from './shortcuts/table';
import { setClassifier } from './shortcuts/take';
import { nextKey, runArguments, startBinding } from './statements/bind';
import { appendLiterals, beginReply } from './statements/declared-values';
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
import { commonArea, preferArea } from './support/areas';
import { clearError, FAILED } from './support/errors';
import { readCaller } from './values/caller';
import { putHex } from './values/hex';
import { Kind } from './values/kinds';
import { rowsAt } from './values/request';
import { DIGEST_BYTES, digestRequest } from './values/request-digest';
import { copyToRows, copyToSlot, startKeeping, stopKeeping } from './statements/kept-rows';

const digest = memory.data(DIGEST_BYTES, 8);
const hex = memory.data(2 * PRINCIPAL_BYTES);

export function valueCall(opcode: i32): i32 {
  clearError();
  const takesPayload = opcode < Opcode.ATTACH;
  if (takesPayload) openPayload();
  const result = perform(opcode);
  if (takesPayload) closePayload();
  clearCallArena();
  return result;
}

function perform(opcode: i32): i32 {
  switch (opcode) {
    case Opcode.PREPARE: {
      const prepared = prepare();
      return prepared ? changetype<i32>(prepared) : FAILED;
    }
    case Opcode.DEFINE_TYPES:
      return defineTypes();
    case Opcode.RUN_WITH_ARGUMENTS:
      return nextArguments(runArguments, callArena) ? runFromRegisters() : FAILED;
    case Opcode.RUN:
      runArguments.setEmpty(Kind.List);
      return runFromRegisters();
    case Opcode.STOP_KEEPING:
      return stopKeeping();
    case Opcode.COPY_TO_SLOT:
      return copyToSlot(getInt(0), getInt(1), getInt(2));
    case Opcode.ROW_COUNT: {
      const rows = rowsAt(getInt(0));
      return rows ? rows.length : FAILED;
    }
    default:
      return succeeds(opcode) ? 0 : FAILED;
  }
}

function runFromRegisters(): i32 {
  const preferred = preferArea(commonArea);
  const count = runStatement();
  preferArea(preferred);
  return count;
}

function runStatement(): i32 {
  const prepared = changetype<Prepared>(getInt(Register.RUN_STATEMENT));
  startBinding(getInt(Register.RUN_HAS_FIRST_KEY) != 0, getBigint(0));
  if (getInt(Register.RUN_ROWS_SLOT) < 0) return run(prepared, getInt(Register.RUN_FORMAT), null);
  const range = rangeOf(
    getInt(Register.RUN_ROWS_SLOT),
    getInt(Register.RUN_ROW_WIDTH),
    getInt(Register.RUN_START_ROW),
    getInt(Register.RUN_END_ROW),
  );
  return range ? run(prepared, getInt(Register.RUN_FORMAT), range) : FAILED;
}

function succeeds(opcode: i32): bool {
  switch (opcode) {
    case Opcode.CONFIGURE:
      return configure();
    case Opcode.LOAD:
      return loadRequest();
    case Opcode.WRITE:
      return writeSlot(getInt(0));
    case Opcode.WRITE_COLUMN:
      return writeColumn(getInt(0), getInt(1));
    case Opcode.START_KEEPING:
      return startKeeping();
    case Opcode.COPY_TO_ROWS:
      return copyToRows(getInt(0), getInt(1), getInt(2), getInt(3), getInt(4));
    case Json.START_JSON:
    case Json.ADD_JSON_TEXT:
    case Json.SET_JSON_TEMPLATE:
      return jsonCall(opcode);
    case Opcode.ATTACH:
      return attachInput();
    case Opcode.DECODE_CALL:
      return decodeCall(getInt(0), getInt(1) != 0) && offerShape();
    case Opcode.DECODE_BYTES:
      return decodeBytes(inputPointer(), inputLength(), getInt(0), getInt(1) != 0) && offerShape();
    case Opcode.READ:
      return readSlot(getInt(0), getInt(1));
    case Opcode.READ_COLUMN:
      return readColumn(getInt(0), getInt(1), getInt(2));
    case Opcode.TAKE_ROWS:
      return rowResults.offer();
    case BEGIN_REPLY:
      return beginReply();
    case APPEND_LITERALS:
      return appendLiterals();
    case Opcode.BEGIN_OUTCOMES:
      return beginOutcomes(<i32>getFloat(0));
    case Opcode.ADD_COUNT:
      return addCount(getInt(0), <i64>getFloat(0));
    case Opcode.REPLY_BYTES:
      return replyFits() && offer(reply);
    case Opcode.SEND:
      return replyFits() && answer(reply.data, reply.length);
    case Opcode.SEND_BYTES:
      return fitsReply(inputLength()) && answer(inputPointer(), inputLength());
    case Opcode.WRITE_COUNT:
      return replyWithCount(<i64>getFloat(0));
    case Opcode.COLUMN_NAMES:
      return offer(columnNames);
    case Opcode.TAKE_BLOBS:
      return offer((getInt(0) ? rowResults : readResults).blobs);
    case Opcode.RELEASE_RESULTS:
      (getInt(0) ? rowResults : readResults).clear();
      break;
    case Opcode.CALLER: {
      const caller = readCaller();
      return offerHex(caller.pointer, caller.length);
    }
    case Opcode.REQUEST_DIGEST:
      digestRequest(digest);
      return offerHex(digest, DIGEST_BYTES);
    case Opcode.SET_CLASSIFIER:
      return setClassifier();
    case Opcode.ADD_SHORTCUT:
      addShortcut();
      forgetKey();
      break;
    case Opcode.DISPOSE:
      dropShortcutsThrough(changetype<Prepared>(getInt(0)));
      changetype<Prepared>(getInt(0)).dispose();
      break;
    case Opcode.NEXT_KEY:
      setBigint(0, nextKey);
      break;
    case Opcode.SET_COUNT:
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
