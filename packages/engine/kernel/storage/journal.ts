// SQLite's rollback journal. It serves rollbacks only: a message is atomic, so there is no crash to recover from.
import { ScratchFile } from './scratch-file';

/** Enough for a delete to make room in a database whose stable memory cannot grow. */
const HEAD_BYTES = 1 << 20;

export let journal = changetype<ScratchFile>(0);

/** Whether pages are being put back from the journal. */
export let rollingBack = false;

/** The IC charges for each page that a call touches. Just after the static data, a small journal adds no page. */
export function createJournal(): void {
  journal = ScratchFile.at(__heap_base, HEAD_BYTES);
}

export function journalEnd(): usize {
  return __heap_base + ScratchFile.bytesFor(HEAD_BYTES);
}

export function noteJournalRead(): void {
  rollingBack = true;
}

export function emptyJournal(): void {
  journal.resize(0);
  rollingBack = false;
}
