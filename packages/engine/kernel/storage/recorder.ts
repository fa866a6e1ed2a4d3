// Writes the log of the view that has been entered with `record`.
import { allowWrite } from './budget';
import { BIND_BYTES_HEADER, BIND_NULL_BYTES, BIND_NUMBER_BYTES, Entry, RUN_BYTES } from './log';
import { Statement } from './statement';
import { View } from './view';

/** Kept free after every entry, for the rollbacks that may follow it. */
const SLACK_BYTES = 64;

export let recorded: View | null = null;

export function record(view: View | null): void {
  recorded = view;
}

/** After this, adding so many bytes to the log cannot fail. */
export function makeRoom(view: View, bytes: i32): bool {
  return allowWrite(view.writtenBytes, bytes) && view.log.makeRoom(bytes + SLACK_BYTES);
}

export function logRun(view: View, statement: Statement, time: u64): bool {
  const text = statement.lastView == view.id ? 0 : offsetof<Statement>() + statement.sqlLength;
  if (!allowWrite(view.writtenBytes, text) || !makeRoom(view, RUN_BYTES)) return false;
  statement.lastView = view.id;
  statement.references++;
  view.log.push<u8>(<u8>Entry.Run);
  view.log.push<usize>(changetype<usize>(statement));
  view.log.push<u64>(time);
  view.log.push<i32>(<i32>text);
  view.log.payForText(<i32>text);
  return true;
}

export function logNull(view: View, index: i32): bool {
  return logBinding(view, Entry.BindNull, index, BIND_NULL_BYTES);
}

export function logNumber(view: View, kind: Entry, index: i32, bits: u64): bool {
  if (!logBinding(view, kind, index, BIND_NUMBER_BYTES)) return false;
  view.log.push<u64>(bits);
  return true;
}

export function logBytes(view: View, kind: Entry, index: i32, bytes: usize, length: i32): bool {
  if (!logBinding(view, kind, index, BIND_BYTES_HEADER + length)) return false;
  view.log.push<i32>(length);
  view.log.append(bytes, length);
  return true;
}

/** Room for it was made before the first step. */
export function logSteps(view: View, steps: u32, digest: u64): void {
  view.log.push<u8>(<u8>Entry.Steps);
  view.log.push<u32>(steps);
  view.log.push<u64>(digest);
}

function logBinding(view: View, kind: Entry, index: i32, bytes: i32): bool {
  if (!makeRoom(view, bytes)) return false;
  view.log.push<u8>(<u8>kind);
  view.log.push<i32>(index);
  return true;
}
