// Answers a call as TypeScript has said that it would, without entering JavaScript. Whatever is out of the
// ordinary, any failure included, changes nothing here and is left to JavaScript, which starts afresh.
import { CallKind } from '../../src/shared/meter';
import { ShortcutAction } from '../../src/shared/transactions';
import { decodeCall, forgetRequest, messageBytes, transactionId } from '../candid/decode';
import { shape } from '../candid/shape';
import { nextText } from '../javascript/payload';
import { abandonMeter, closeMeter, openMeter } from '../meter/metered-call';
import { sqlite3_column_bytes, sqlite3_column_text, SQLITE_ROW } from '../sqlite';
import { runArguments } from '../statements/bind';
import { callArena } from '../statements/prepared';
import { answer, clearReply, reply } from '../statements/reply';
import { heapOutlivesCall } from '../storage/compile';
import { bindBlob, endRun, running, startRun, step } from '../storage/run';
import { prepareStatement, Statement } from '../storage/statement';
import { commonArea, preferArea } from '../support/areas';
import { clearError } from '../support/errors';
import { endHandOver } from '../transactions/apply';
import { readCaller } from '../values/caller';
import { Kind } from '../values/kinds';
import { Value, VALUE_BYTES } from '../values/value';
import { perform } from './actions';
import { argumentTypeOf, mayHaveShortcut } from './entrances';
import { answerPoll } from './poll';
import {
  extendKey,
  findShortcut,
  forgetKey,
  hashOfKey,
  markKeyAsInTransaction,
  Shortcut,
  startKey,
} from './table';

/** A message that is left to JavaScript is read twice, and a long insert is cheaper in groups. */
const LONGEST_MESSAGE = 16384;

/** What a call may still do when the meter has been closed, page charges included. */
const INSTRUCTIONS_AFTER_SHORTCUT: u64 = 500_000;

const text = changetype<Value>(memory.data(VALUE_BYTES, 8));
let classifier: Statement | null = null;

/** Takes the SQL that gives a caller's class. */
export function setClassifier(): bool {
  if (!nextText(text, callArena)) return false;
  preferArea(commonArea);
  classifier = prepareStatement(text.pointer, text.length);
  preferArea(null);
  return classifier != null;
}

/** Whether the call has been answered. */
export function take_shortcut(method: i32): bool {
  if (answerPoll(method)) return true;
  endHandOver();
  preferArea(commonArea);
  const isAnswered = answerByShortcut(method);
  forgetKey();
  // What a query call allocates is thrown away with it, so it may fill these areas.
  preferArea(isAnswered || heapOutlivesCall() ? null : commonArea);
  return isAnswered;
}

function answerByShortcut(method: i32): bool {
  const argumentType = argumentTypeOf(method);
  if (argumentType == 0 || messageBytes() > LONGEST_MESSAGE) return false;
  clearError();
  startKey(method);
  const caller = readCaller();
  // The caller is admitted before the arguments are read.
  if (!addClassOf(caller) || !mayHaveShortcut(hashOfKey())) return false;
  if (!decodeCall(argumentType, false, LONGEST_MESSAGE)) return false;
  extendKey(shape.data, shape.length);
  if (transactionId() != -1) markKeyAsInTransaction();
  const shortcut = findShortcut();
  if (!shortcut) return false;

  runArguments.setBytes(Kind.List, changetype<usize>(caller), 1);
  const isDone = shortcut.kind == CallKind.Granted ? answerWith(shortcut) : answerMetered(shortcut);
  forgetRequest();
  return isDone;
}

function answerWith(shortcut: Shortcut): bool {
  const isDone = perform(shortcut);
  const isReplyWhole = shortcut.headerLength == 0 && shortcut.action != ShortcutAction.Begin;
  if (!isDone) clearReply();
  else if (shortcut.replyLength > 0 && isReplyWhole) answer(shortcut.reply, shortcut.replyLength);
  else answer(reply.data, reply.length);
  return isDone;
}

/** Instructions are counted from the start of the message, so JavaScript's attempt takes on the cost of this one. */
function answerMetered(shortcut: Shortcut): bool {
  const isDone = openMeter(shortcut.kind) && answerWith(shortcut);
  if (isDone) closeMeter(INSTRUCTIONS_AFTER_SHORTCUT);
  else abandonMeter();
  return isDone;
}

/** It is asked at every call, so no shortcut outlives a right. */
function addClassOf(caller: Value): bool {
  const statement = classifier;
  if (!statement) return false;
  const isFound = startRun(statement) && bindBlob(1, caller.pointer, caller.length) && step() == SQLITE_ROW;
  if (isFound) extendKey(sqlite3_column_text(running, 0), sqlite3_column_bytes(running, 0));
  return endRun() && isFound;
}
