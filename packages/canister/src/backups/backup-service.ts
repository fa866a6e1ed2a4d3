import { Principal } from '@dfinity/principal';
import { switchOver, type AppliedRelease, type Caller, type Database } from '#database';
import { SqliteError } from '#engine';
import { CisternError, failure } from '#schema';
import { ic, log } from '../ic.ts';
import { RELEASE } from '../release.ts';
import { Backups } from './backups.ts';
import { Uploads } from './uploads.ts';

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

  restore(id: number, skipsScans: boolean, caller: Caller): AppliedRelease {
    if (this.#lastRestore?.id === id) return this.#lastRestore.restored;
    if (skipsScans && !caller.access.canManage) {
      throw failure(
        'ACCESS_DENIED',
        'Skipping the scans needs the right to manage too, since a file that is not checked could change the access list.',
      );
    }
    this.uploads.verify(id);
    const restored = this.#switchOrTrap(caller, !skipsScans);
    this.backups.endAll();
    this.uploads.discard();
    this.#lastRestore = { id, restored };
    log(`Restored the database for ${Principal.fromUint8Array(ic().msgCaller()).toText()}`);
    return restored;
  }

  /** Only a trap undoes everything: the switch also ends every open transaction and backup. */
  #switchOrTrap(caller: Caller, scans: boolean): AppliedRelease {
    try {
      return switchOver(this.#database, RELEASE, caller.id, scans);
    } catch (error) {
      if (error instanceof CisternError) ic().trap(`Restore refused. ${error.code}: ${error.message}\n`);
      if (error instanceof SqliteError) {
        ic().trap(`Restore refused. INVALID_VALUE: The file cannot be used: ${error.message}.\n`);
      }
      throw error;
    }
  }
}
