// SQLite's rollback journal. It serves rollbacks only: a message is atomic, so there is no crash to recover from.
import { failOutOfMemory } from '../support/errors';
import { heapLimitBytes } from '../support/heap';
import { ScratchFile } from './scratch-file';

/** Enough for a delete to make room in a database whose stable memory cannot grow. */
const LARGEST_HEAD: u64 = 1 << 20;

export let journal = changetype<ScratchFile>(0);

/** Whether pages are being put back from the journal. */
export let rollingBack = false;

export function createJournal(): bool {
  const headBytes = <u32>min(LARGEST_HEAD, heapLimitBytes() >> 5);
  if (changetype<usize>(journal) == 0) journal = changetype<ScratchFile>(ScratchFile.create(headBytes));
  return changetype<usize>(journal) != 0 || failOutOfMemory();
}

export function noteJournalRead(): void {
  rollingBack = true;
}

export function emptyJournal(): void {
  journal.resize(0);
  rollingBack = false;
}
