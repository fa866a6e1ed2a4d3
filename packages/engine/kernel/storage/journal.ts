// SQLite's rollback journal. It serves rollbacks only: a message is atomic, so there is no crash to recover from.
import { RECORD_BYTES, ScratchFile } from './scratch-file';

/** Enough for a delete to make room in a database whose stable memory cannot grow. */
const HEAD_BYTES = 1 << 20;
export const JOURNAL_BYTES = <i32>RECORD_BYTES + HEAD_BYTES;

export let journal = changetype<ScratchFile>(0);

/** Whether pages are being put back from the journal. */
export let rollingBack = false;

export function placeJournal(address: usize): void {
  journal = ScratchFile.at(address, HEAD_BYTES);
}

export function noteJournalRead(): void {
  rollingBack = true;
}

export function emptyJournal(): void {
  journal.resize(0);
  rollingBack = false;
}
