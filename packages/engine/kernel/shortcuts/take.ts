// Answers a call as TypeScript has said that it would, without entering JavaScript. Whatever is out of the
// ordinary, any failure included, changes nothing here and is left to JavaScript, which starts afresh.
import { CallKind } from '../../src/shared/meter';
import { decodeCall, forgetRequest, messageBytes, transactionId } from '../candid/decode';
import { shape } from '../candid/shape';
import { prove } from '../certified/proof';
import { loadLiterals } from '../javascript/literals';
import { nextText, rewindPayload } from '../javascript/payload';
import { abandonMeter, closeMeter, openMeter } from '../meter/metered-call';
import { sqlite3_column_bytes, sqlite3_column_text, SQLITE_ROW } from '../sqlite';
import { runArguments, startBinding } from '../statements/bind';
import { callArena, clearCallArena } from '../statements/prepared';
import { answer, beginOutcomes, clearReply, reply, replyWithCount } from '../statements/reply';
import { rangeOf, run } from '../statements/run';
import { bindBlob, endRun, running, startRun, step } from '../storage/run';
import { branchCount } from '../storage/open-branches';
import { prepareStatement, Statement } from '../storage/statement';
import { begin, commit, rollback, settle } from '../storage/transactions';
import { clearError, FAILED } from '../support/errors';
import { readCaller } from '../values/caller';
import { Kind } from '../values/kinds';
import { addSlot } from '../values/request';
import { Value, VALUE_BYTES } from '../values/value';
import { answerPoll } from './poll';
import { extendKey, findShortcut, Run, Shortcut, startKey } from './table';

/** A message that is left to JavaScript is read twice, and a long insert is cheaper in groups. */
const LONGEST_MESSAGE = 16384;

/** What a call may still do when the meter has been closed, page charges included. */
const INSTRUCTIONS_AFTER_SHORTCUT: u64 = 500_000;

const text = changetype<Value>(memory.data(VALUE_BYTES, 8));
let classifier: Statement | null = null;

/** Takes the SQL that gives a caller's class. */
export function setClassifier(): bool {
  return nextText(text, callArena) && (classifier = prepareStatement(text.pointer, text.length)) != null;
}

/** Whether the call has been answered. */
export function take_shortcut(method: i32): bool {
  if (answerPoll(method)) return true;
  startKey(method);
  const known = findShortcut();
  if (!known || messageBytes() > LONGEST_MESSAGE) return false;
  clearError();
  const caller = readCaller();
  // The caller is admitted before the arguments are read.
  if (!addClassOf(caller) || !findShortcut()) return false;
  if (!decodeCall(known.argumentType, false, LONGEST_MESSAGE) || transactionId() != -1) return false;
  extendKey(shape.data, shape.length);
  const shortcut = findShortcut();
  // Beside open transactions, a write has their keys and their lifetimes to mind.
  if (!shortcut || (shortcut.writes && branchCount() > 0)) return false;

  runArguments.setBytes(Kind.List, changetype<usize>(caller), 1);
  const isDone = shortcut.kind == CallKind.Granted ? answerWith(shortcut) : answerMetered(shortcut);
  forgetRequest();
  return isDone;
}

function answerWith(shortcut: Shortcut): bool {
  const isDone = shortcut.writes ? runAtomically(shortcut) : runAll(shortcut);
  if (!isDone) clearReply();
  else if (shortcut.replyLength > 0 && shortcut.headerLength == 0)
    answer(shortcut.reply, shortcut.replyLength);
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

function runAtomically(shortcut: Shortcut): bool {
  const isDone = begin() && runAll(shortcut) && commit();
  if (!isDone) rollback();
  settle();
  return isDone;
}

/** A function's read takes more values than its message has: the caller, and its own constants. */
function beginDeclared(shortcut: Shortcut): bool {
  clearReply();
  reply.append(shortcut.reply, shortcut.headerLength);
  const caller = addSlot();
  rewindPayload(shortcut.reply + shortcut.headerLength + 1);
  return caller != null && caller.copy(runArguments.item(0)) && loadLiterals();
}

function runAll(shortcut: Shortcut): bool {
  if (shortcut.provedTable >= 0) return prove(shortcut.provedTable);
  if (shortcut.headerLength > 0 && !beginDeclared(shortcut)) return false;
  if (shortcut.outcomes >= 0 && !beginOutcomes(shortcut.outcomes)) return false;
  for (let index = 0; index < shortcut.runCount; index++) {
    const next = shortcut.run(index);
    const count = countOf(next);
    clearCallArena();
    if (count == FAILED || count < next.least || <u32>count > next.most) return false;
    if (index == shortcut.countedRun && !replyWithCount(count)) return false;
  }
  return true;
}

function countOf(next: Run): i32 {
  startBinding(false, 0);
  if (next.rowsSlot < 0) return run(next.prepared, next.format, null);
  const range = rangeOf(next.rowsSlot, next.width, 0, -1);
  return range ? run(next.prepared, next.format, range) : FAILED;
}
