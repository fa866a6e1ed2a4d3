import { Principal } from '@dfinity/principal';
import { performanceCounter } from '#canister/azle';
import { SlicedScan, switchOver, type AppliedRelease, type Caller, type Database } from '#database';
import { SqliteError } from '#engine';
import { CisternError, failure } from '#schema';
import { ic, log } from '../ic.ts';
import { RELEASE } from '../release.ts';
import { Backups } from './backups.ts';
import { Uploads } from './uploads.ts';

/** Half of what a call may use, since a slice ends only after a step. */
const LARGEST_SLICE = 20_000_000_000;

/** The answer to a slice of the scans. */
interface Scanning extends AppliedRelease {
  readonly scanning: { readonly stage: string; readonly done: bigint; readonly total: bigint };
}

/** A canister's backups and restores. None outlives an upgrade. */
export class BackupService {
  readonly backups: Backups;
  readonly uploads: Uploads;
  readonly #database: Database;
  /** So that a caller whose answer was lost can ask again. */
  #lastRestore: { readonly id: number; readonly restored: AppliedRelease } | undefined;

  constructor(database: Database) {
    const { storage } = database.engine;
    this.#database = database;
    this.backups = new Backups(storage);
    this.uploads = new Uploads(storage);
  }

  nextId(): number {
    return this.#database.ids.next();
  }

  /** Goes on with the upload's scans. Undefined if nothing is left that can be done in slices. */
  scanSlice(id: number, instructions: number): Scanning | undefined {
    if (this.#lastRestore?.id === id) return undefined;
    const upload = this.uploads.verified(id);
    const scan = (upload.scan ??= new SlicedScan(this.#database));
    if (scan.isDone || !scan.isPossible) return undefined;
    const limit = BigInt(Math.min(instructions, LARGEST_SLICE));
    orTrap(() => scan.advance(() => performanceCounter(0) < limit));
    const { stage, done, total } = scan.progress;
    return { migrations: [], seeds: [], scanning: { stage, done: BigInt(done), total: BigInt(total) } };
  }

  restore(id: number, skipsScans: boolean, caller: Caller): AppliedRelease {
    if (this.#lastRestore?.id === id) return this.#lastRestore.restored;
    if (skipsScans && !caller.access.canManage) {
      throw failure(
        'ACCESS_DENIED',
        'Skipping the scans needs the right to manage too, since a file that is not checked could change the access list.',
      );
    }
    const { scan } = this.uploads.verified(id);
    const restored = orTrap(() => {
      if (scan?.hasWritten) scan.advance(() => true);
      return switchOver(this.#database, RELEASE, caller.id, !skipsScans && !scan?.isDone);
    });
    this.backups.endAll();
    this.uploads.discard();
    this.#lastRestore = { id, restored };
    log(`Restored the database for ${Principal.fromUint8Array(ic().msgCaller()).toText()}`);
    return restored;
  }
}

/** Only a trap undoes everything: opening the file also ends every open transaction and backup. */
function orTrap<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof CisternError) ic().trap(`Restore refused. ${error.code}: ${error.message}\n`);
    if (error instanceof SqliteError) {
      ic().trap(`Restore refused. INVALID_VALUE: The file cannot be used: ${error.message}.\n`);
    }
    throw error;
  }
}
