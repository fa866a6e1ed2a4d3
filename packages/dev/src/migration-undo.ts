import { createHash } from 'node:crypto';
import { relative } from 'node:path';
import {
  CREATE_INTERNAL_TABLES,
  migrationStatus,
  pendingFiles,
  type FileIdentity,
  type MigrationFile,
} from '#database';
import { writeWhole } from '#linker';
import { findMigrations } from '#migrate';
import { loadSqliteFile, openStableMemory } from '#migrate/rehearse';
import { sqliteFileOf } from '#node-engine';
import { messageOf } from '#schema';
import type { CanisterState, StableMemory } from '#testing';
import { UndoPoints, type DatabaseCopy, type UndoPoint } from './state/undo-points.ts';

/** Installs or upgrades the canister, and throws if that is refused. */
export type Install = (hasGoneBack: boolean) => void;

/** Lets a migration that has run be edited or removed, by taking the database back to before it. */
export class MigrationUndo {
  private readonly points: UndoPoints;

  constructor(
    private readonly migrationsFolder: string,
    pointsFolder: string,
    private readonly mayLoseWrites: boolean,
  ) {
    this.points = new UndoPoints(pointsFolder);
  }

  /** Runs `install`, going back first if the migrations need that, and says what it undid. If it throws, nothing has changed. */
  around(canister: CanisterState, install: Install): string | undefined {
    const current = databaseIn(canister.stable);
    const files = findMigrations(this.migrationsFolder);
    const objection = current && objectionTo(current.migrations, files);
    const point = objection && this.points.all.findLast(({ migrations }) => !objectionTo(migrations, files));
    const work = (): string | undefined => {
      if (current && objection && point) return this.redo(canister, current, point, objection, install);
      install(false);
      this.noteUpgrade(current, canister);
      return undefined;
    };
    return canister.tentatively(work, () => true);
  }

  private redo(
    canister: CanisterState,
    current: DatabaseCopy,
    point: UndoPoint,
    objection: string,
    install: Install,
  ): string {
    const names = current.migrations
      .slice(point.migrations.length)
      .map(({ name }) => name)
      .join(', ');
    const losesWrites = current.digest !== point.digestIfUnused;
    if (losesWrites && !this.mayLoseWrites) {
      throw new Error(
        `${objection}\nOr undo ${names} here, and lose what has been written since: restart with cistern dev --redo`,
      );
    }

    canister.stable = canister.stable.copy();
    loadSqliteFile(openStableMemory(canister.stable), this.points.pathOf(point.name));
    // The running code has cached pages of the other file, so its `pre_upgrade` must not run.
    canister.instance = undefined;
    const earlier = databaseIn(canister.stable);
    install(true);

    const undoneFile = this.points.pathOf('undone.sqlite');
    if (losesWrites) writeWhole(undoneFile, current.file);
    this.points.noteReturn(point, earlier?.digest ?? '');
    this.noteUpgrade(earlier, canister);
    return losesWrites
      ? `undid ${names}, and what was written since. The database as it was is in ${relative('.', undoneFile)}`
      : `undid ${names}`;
  }

  private noteUpgrade(before: DatabaseCopy | undefined, { stable }: CanisterState): void {
    const after = before && databaseIn(stable);
    if (after) this.points.noteUpgrade(before, after);
  }
}

/** Why the files cannot run on a database with this history, if they cannot. */
function objectionTo(history: readonly FileIdentity[], files: readonly MigrationFile[]): string | undefined {
  try {
    pendingFiles(history, files);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Empty memory gives an empty database. Memory that holds something else gives none, and the upgrade is left to say so. */
function databaseIn(stable: StableMemory): DatabaseCopy | undefined {
  try {
    // Opening writes to the memory.
    const engine = openStableMemory(stable.copy());
    if (stable.pages === 0) engine.sql.script(CREATE_INTERNAL_TABLES);
    const file = sqliteFileOf(engine);
    const migrations = migrationStatus(engine).migrations.map(({ name, checksum }) => ({ name, checksum }));
    return { file, digest: createHash('sha256').update(file).digest('hex'), migrations };
  } catch {
    return undefined;
  }
}
