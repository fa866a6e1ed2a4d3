// The shortcuts that TypeScript has handed over, found by a key of three parts: a method, a class of callers and a shape.
import { RunField, ShortcutField } from '../../src/shared/payload-fields';
import { CallKind } from '../../src/shared/meter';
import { ShortcutAction } from '../../src/shared/transactions';
import { fieldAt, nextBytes, nextInteger, nextRecord, nextText } from '../javascript/payload';
import { compare_bytes } from '../memory-routines';
import { callArena, Prepared } from '../statements/prepared';
import { Statement } from '../storage/statement';
import { areaForPlan, areaOf, preferArea } from '../support/areas';
import { ByteBuffer } from '../support/buffer';
import { calloc, free, heapLimitBytes } from '../support/heap';
import { Value, VALUE_BYTES } from '../values/value';
import { addEntrance } from './entrances';

/** There are many, since an entry that shares a bucket lies in another page. */
const BUCKETS = 1024;
const buckets = memory.data(BUCKETS * 4, 4);
const part = changetype<Value>(memory.data(VALUE_BYTES, 8));
const key = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
let grantedBytes: u32 = 0;
let meteredBytes: u32 = 0;

/** One statement of a shortcut. */
@unmanaged
export class Run {
  prepared: Prepared;
  format: i32;
  rowsSlot: i32;
  width: i32;
  least: i32;
  most: u32;
  counter: Statement | null;
  mostHeld: u32;
  checksChosenKeys: i32;
  followsNoRow: i32;
}

/** Its runs, its needs, its key and its fixed reply follow it. */
@unmanaged
export class Shortcut {
  next: Shortcut | null;
  hash: u32;
  bytes: u32;
  keyLength: i32;
  kind: CallKind;
  writes: i32;
  outcomes: i32;
  /** The run whose count is the reply, or -1. */
  countedRun: i32;
  /** The certified table whose proof is the reply, or -1. */
  provedTable: i32;
  runCount: i32;
  replyLength: i32;
  /** If it is not 0, so many bytes of `reply` only start the reply, and the rest is a payload of values. */
  headerLength: i32;
  action: ShortcutAction;
  classNumber: i32;
  needCount: i32;

  @inline
  run(index: i32): Run {
    return changetype<Run>(changetype<usize>(this) + offsetof<Shortcut>() + index * offsetof<Run>());
  }

  @inline
  get needs(): usize {
    return changetype<usize>(this.run(this.runCount));
  }

  @inline
  get key(): usize {
    return this.needs + (this.needCount << 2);
  }

  @inline
  get reply(): usize {
    return this.key + this.keyLength;
  }
}

/** A long key's memory must be given back in the same call. Otherwise every query call after it would do that anew. */
export function forgetKey(): void {
  key.clearInCommonArea(768);
}

export function startKey(method: i32): void {
  forgetKey();
  key.push<i32>(method);
}

export function extendKey(bytes: usize, length: i32): void {
  key.push<i32>(length);
  key.append(bytes, length);
}

/** A call that names a transaction has the shape of one that does not. */
export function markKeyAsInTransaction(): void {
  key.push<i32>(-1);
}

export function findShortcut(): Shortcut | null {
  if (key.failed) return null;
  const hash = hashOfKey();
  let entry = load<Shortcut | null>(bucketOf(hash));
  while (entry) {
    const isAlike = entry.hash == hash && entry.keyLength == key.length;
    if (isAlike && compare_bytes(entry.key, key.data, key.length) == 0) break;
    entry = entry.next;
  }
  return entry;
}

/** Reads the payload of src/values/shortcuts.ts. When there is no room, calls go on taking the long way. */
export function addShortcut(): void {
  nextRecord(ShortcutField.End);
  const method = fieldAt(ShortcutField.Method);
  const kind = <CallKind>fieldAt(ShortcutField.Kind);
  const action = <ShortcutAction>fieldAt(ShortcutField.Action);
  startKey(method);
  if (!extendKeyFromPayload() || !addEntrance(method, fieldAt(ShortcutField.Decoder), hashOfKey())) return;
  if (!extendKeyFromPayload()) return;
  if (action >= ShortcutAction.RunInTransaction) markKeyAsInTransaction();
  if (findShortcut() || !nextBytes(part, callArena)) return;
  const neighbour = <usize>fieldAt(ShortcutField.Neighbour);
  const preferred = preferArea(neighbour == 0 ? areaForPlan() : areaOf(neighbour));
  const shortcut = addEntry(kind, fieldAt(ShortcutField.Runs), fieldAt(ShortcutField.Needs), part.length);
  preferArea(preferred);
  if (!shortcut) return;
  memory.copy(shortcut.reply, part.pointer, part.length);
  shortcut.writes = fieldAt(ShortcutField.Writes);
  shortcut.outcomes = fieldAt(ShortcutField.Outcomes);
  shortcut.countedRun = fieldAt(ShortcutField.CountedRun);
  shortcut.provedTable = fieldAt(ShortcutField.ProvedTable);
  shortcut.headerLength = fieldAt(ShortcutField.HeaderLength);
  shortcut.action = action;
  shortcut.classNumber = fieldAt(ShortcutField.ClassNumber);
  for (let i = 0; i < shortcut.runCount; i++) nextRun(shortcut.run(i));
  for (let at = shortcut.needs; at < shortcut.key; at += 4) store<i32>(at, nextInteger());
}

function nextRun(run: Run): void {
  nextRecord(RunField.End);
  run.prepared = changetype<Prepared>(fieldAt(RunField.Statement));
  run.format = fieldAt(RunField.Format);
  run.rowsSlot = fieldAt(RunField.RowsSlot);
  run.width = fieldAt(RunField.Width);
  run.least = fieldAt(RunField.Least);
  run.most = fieldAt(RunField.Most);
  run.counter = changetype<Statement | null>(fieldAt(RunField.Counter));
  run.mostHeld = fieldAt(RunField.MostHeld);
  run.checksChosenKeys = fieldAt(RunField.ChecksChosenKeys);
  run.followsNoRow = fieldAt(RunField.FollowsNoRow);
}

function extendKeyFromPayload(): bool {
  if (!nextText(part, callArena)) return false;
  extendKey(part.pointer, part.length);
  return true;
}

/** Comes before a statement is disposed of. */
export function dropShortcutsThrough(prepared: Prepared): void {
  if (grantedBytes + meteredBytes == 0) return;
  for (let bucket = 0; bucket < BUCKETS; bucket++) {
    // `next` is an entry's first field, so an entry's address is that of a link.
    let link = bucketOf(bucket);
    for (let entry = load<usize>(link); entry != 0; entry = load<usize>(link)) {
      if (runsThrough(changetype<Shortcut>(entry), prepared)) {
        store<usize>(link, load<usize>(entry));
        hold(changetype<Shortcut>(entry).kind, -changetype<Shortcut>(entry).bytes);
        free(entry);
      } else link = entry;
    }
  }
}

function runsThrough(shortcut: Shortcut, prepared: Prepared): bool {
  for (let i = 0; i < shortcut.runCount; i++) if (shortcut.run(i).prepared == prepared) return true;
  return false;
}

function hold(kind: CallKind, bytes: i32): void {
  if (kind == CallKind.Granted) grantedBytes += bytes;
  else meteredBytes += bytes;
}

function addEntry(kind: CallKind, runCount: i32, needCount: i32, replyLength: i32): Shortcut | null {
  const bytes = <u32>(
    (offsetof<Shortcut>() + runCount * offsetof<Run>() + (needCount << 2) + key.length + replyLength)
  );
  const heldBytes = kind == CallKind.Granted ? grantedBytes : meteredBytes;
  if (key.failed || heldBytes + bytes > heapLimitBytes() >> 5) return null;
  const entry = changetype<Shortcut | null>(calloc(bytes));
  if (!entry) return null;
  hold(kind, bytes);
  entry.bytes = bytes;
  entry.kind = kind;
  entry.hash = hashOfKey();
  entry.keyLength = key.length;
  entry.runCount = runCount;
  entry.needCount = needCount;
  entry.replyLength = replyLength;
  memory.copy(entry.key, key.data, key.length);
  // It goes last, as the commonest requests are offered first.
  let link = bucketOf(entry.hash);
  while (load<usize>(link) != 0) link = load<usize>(link);
  store<Shortcut>(link, entry);
  return entry;
}

function bucketOf(hash: u32): usize {
  return buckets + ((hash & (BUCKETS - 1)) << 2);
}

/** Leaves out the up to three bytes after the key's last whole word. `findShortcut` compares all of the key. */
export function hashOfKey(): u32 {
  let hash: u32 = 0;
  for (let at = key.data, last = at + key.length - 4; at <= last; at += 4)
    hash = rotl<u32>((hash ^ load<u32>(at)) * 0x9e3779b1, 13);
  return hash;
}
