// Writes the log of the branch that has been entered with `record`.
import { allowWrite } from './room';
import { BIND_BYTES_HEADER, BIND_NULL_BYTES, BIND_NUMBER_BYTES, Entry, RUN_BYTES } from './log';
import { Statement } from './statement';
import { Branch } from './branch';

/** Kept free after every entry, for the rollbacks that may follow it. */
const SLACK_BYTES = 64;

export let recorded: Branch | null = null;

export function record(branch: Branch | null): void {
  recorded = branch;
}

/** After this, adding so many bytes to the log cannot fail. */
export function makeRoom(branch: Branch, bytes: i32): bool {
  return allowWrite(branch, bytes) && branch.log.makeRoom(bytes + SLACK_BYTES);
}

export function logRun(branch: Branch, statement: Statement, time: u64): bool {
  const text = statement.lastBranch == branch.id ? 0 : offsetof<Statement>() + statement.sqlLength;
  if (!allowWrite(branch, text) || !makeRoom(branch, RUN_BYTES)) return false;
  statement.lastBranch = branch.id;
  statement.references++;
  branch.log.push<u8>(<u8>Entry.Run);
  branch.log.push<usize>(changetype<usize>(statement));
  branch.log.push<u64>(time);
  branch.log.push<i32>(<i32>text);
  branch.log.payForText(<i32>text);
  return true;
}

export function logNull(branch: Branch, index: i32): bool {
  return logBinding(branch, Entry.BindNull, index, BIND_NULL_BYTES);
}

export function logNumber(branch: Branch, kind: Entry, index: i32, bits: u64): bool {
  if (!logBinding(branch, kind, index, BIND_NUMBER_BYTES)) return false;
  branch.log.push<u64>(bits);
  return true;
}

export function logBytes(branch: Branch, kind: Entry, index: i32, bytes: usize, length: i32): bool {
  if (!logBinding(branch, kind, index, BIND_BYTES_HEADER + length)) return false;
  branch.log.push<i32>(length);
  branch.log.append(bytes, length);
  return true;
}

/** Logs one execution of a statement. It cannot fail, as room was reserved before the execution began. */
export function logSteps(branch: Branch, steps: u32, digest: u64): void {
  branch.log.push<u8>(<u8>Entry.Steps);
  branch.log.push<u32>(steps);
  branch.log.push<u64>(digest);
}

function logBinding(branch: Branch, kind: Entry, index: i32, bytes: i32): bool {
  if (!makeRoom(branch, bytes)) return false;
  branch.log.push<u8>(<u8>kind);
  branch.log.push<i32>(index);
  return true;
}
