// How many calls that write each principal has made in the present minute. The table's size is fixed: in a crowd the
// lowest counts give way, which lets a principal write more and never less.
import { calloc } from '../support/heap';
import { readCaller } from '../values/caller';

const ENTRIES: u32 = 2048;
/** The places where one principal's entry may be. */
const CHOICES: u32 = 8;

@unmanaged
class Entry {
  principal: u64;
  minute: u32;
  writes: u32;
}

let entries: usize = 0;

/** False when the heap is full. */
export function createWriteCounts(): bool {
  if (entries == 0) entries = calloc(ENTRIES * offsetof<Entry>());
  return entries != 0;
}

export function writesOfCaller(minute: u32): u32 {
  const principal = hashOfCaller();
  const entry = entryFor(principal, minute);
  return entry.principal == principal ? writesIn(entry, minute) : 0;
}

export function countWriteOfCaller(minute: u32): void {
  const principal = hashOfCaller();
  const entry = entryFor(principal, minute);
  entry.writes = (entry.principal == principal ? writesIn(entry, minute) : 0) + 1;
  entry.principal = principal;
  entry.minute = minute;
}

function writesIn(entry: Entry, minute: u32): u32 {
  return entry.minute == minute ? entry.writes : 0;
}

/** The principal's own entry, or else the one that it would replace. */
function entryFor(principal: u64, minute: u32): Entry {
  const first = <u32>(principal >> 32);
  let lowest = entryAt(first);
  for (let choice: u32 = 0; choice < CHOICES; choice++) {
    const entry = entryAt(first + choice);
    if (entry.principal == principal) return entry;
    if (writesIn(entry, minute) < writesIn(lowest, minute)) lowest = entry;
  }
  return lowest;
}

function entryAt(index: u32): Entry {
  return changetype<Entry>(entries + (index % ENTRIES) * offsetof<Entry>());
}

/** FNV-1a. */
function hashOfCaller(): u64 {
  const caller = readCaller();
  let hash: u64 = 0xcbf29ce484222325;
  for (let at = 0; at < caller.length; at++) hash = (hash ^ load<u8>(caller.pointer + at)) * 0x100000001b3;
  return hash;
}
