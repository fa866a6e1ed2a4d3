// Undoing migrations, with the real migration runner in place of a build. undo.long.test.ts has the command.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LocalHost } from 'cistern-db/testing';
import { expect, it } from 'vitest';
import { applyMigrations } from '../../packages/database/src/migrations/apply-migrations.ts';
import { MigrationUndo } from '../../packages/dev/src/migration-undo.ts';
import { findMigrations } from '../../packages/migrate/src/files.ts';
import { openStableMemory } from '../../packages/migrate/src/rehearse/stable-database.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { quiet } from '../migrations/support.ts';
import { folderWith } from '../support/folders.ts';
import { plainRows } from '../support/stable-memory.ts';

function installed() {
  const root = folderWith({ 'migrations/1_table.sql': 'CREATE TABLE t (n)' });
  const [migrations, points] = ['migrations', 'undo'].map((name) => join(root, name));
  const { state } = new LocalHost().create()[internal];
  const sql = (text) => openStableMemory(state.stable).sql.query(text).flat();

  /** Writes files, or removes those given as null, and upgrades. Each time is like a new run of the server. */
  const upgrade = (changes, { redo = false } = {}) => {
    for (const [name, text] of Object.entries(changes)) {
      if (text === null) rmSync(join(migrations, name));
      else writeFileSync(join(migrations, name), text);
    }
    return new MigrationUndo(migrations, points, redo).around(state, () =>
      applyMigrations(openStableMemory(state.stable), findMigrations(migrations), quiet),
    );
  };
  upgrade({});
  return { points, sql, upgrade, rows: () => sql('SELECT n FROM t') };
}

const add = (n) => `INSERT INTO t VALUES (${n})`;

it('redoes an edited migration and undoes a removed one, on the rows from before it', () => {
  const { sql, upgrade, rows } = installed();
  sql(add(1));
  expect(upgrade({ '2_change.sql': 'DELETE FROM t' })).toBeUndefined();
  upgrade({});
  expect(upgrade({ '2_change.sql': 'UPDATE t SET n = n + 1' })).toBe('undid 2_change.sql');
  expect(rows()).toEqual([2]);
  upgrade({ '3_more.sql': add(3) });
  expect(upgrade({ '3_more.sql': add(4) })).toBe('undid 3_more.sql');
  expect(upgrade({ '2_change.sql': 'UPDATE t SET n = n + 10' })).toBe('undid 2_change.sql, 3_more.sql');
  expect(rows()).toEqual([11, 4]);
  upgrade({ '2_change.sql': null, '3_more.sql': null });
  expect(rows()).toEqual([1]);
});

it('redoes the first migration, on an empty database', () => {
  const { upgrade, rows } = installed();
  upgrade({ '2_row.sql': add(2) });
  upgrade({ '2_row.sql': null });
  expect(upgrade({ '1_table.sql': `CREATE TABLE t (n); ${add(7)}` })).toBe('undid 1_table.sql');
  expect(rows()).toEqual([7]);
});

it('loses later writes only when told to, and keeps a file that has them', () => {
  const { points, sql, upgrade, rows } = installed();
  upgrade({ '2_row.sql': add(2) });
  sql(add(9));
  upgrade({ '3_row.sql': add(3) });
  expect(() => upgrade({ '2_row.sql': add(20) })).toThrow(
    /2_row.sql was edited.*\nOr undo 2_row.sql, 3_row.sql here.*cistern dev --redo/,
  );
  expect(rows()).toEqual([2, 9, 3]);

  expect(upgrade({}, { redo: true })).toMatch(
    /^undid 2_row.sql, 3_row.sql, and what was written since.*undone.sqlite/,
  );
  expect(rows()).toEqual([20, 3]);
  expect(plainRows(readFileSync(join(points, 'undone.sqlite')), 'SELECT n FROM t').flat()).toEqual([2, 9, 3]);
});

it('changes nothing if the edited migration fails', () => {
  const { upgrade, rows } = installed();
  upgrade({ '2_row.sql': add(2) });
  expect(() => upgrade({ '2_row.sql': 'DELETE FROM absent' })).toThrow(/no such table/);
  expect(rows()).toEqual([2]);
  upgrade({ '2_row.sql': add(5) });
  expect(rows()).toEqual([5]);
});

it('keeps five copies, and leaves an older migration to be refused', () => {
  const { points, upgrade, rows } = installed();
  for (let n = 2; n <= 7; n++) upgrade({ [`${n}_row.sql`]: add(n) });
  expect(readdirSync(points).filter((name) => name.endsWith('.sqlite'))).toHaveLength(5);
  expect(() => upgrade({ '2_row.sql': add(20) }, { redo: true })).toThrow(/in a new migration\.$/);
  upgrade({ '2_row.sql': add(2), '3_row.sql': add(30) });
  expect(rows()).toEqual([2, 30, 4, 5, 6, 7]);
});
