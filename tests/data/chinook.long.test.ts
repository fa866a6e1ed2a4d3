import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { chinookPath, plainChinook } from '../support/chinook.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { enterProject, serve, succeeds } from './support.ts';

const root = enterProject({});

function rowsIn(file) {
  const tables = plainRows(
    file,
    "SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB '[A-Z]*'",
  ).flat();
  return Object.fromEntries(
    tables.map((table) => [table, plainRows(file, `SELECT * FROM ${table} ORDER BY 1, 2`)]),
  );
}

test.skipIf(!chinookPath)('Chinook goes through pull, build, backup and restore, row for row', async () => {
  const plain = (await plainChinook()).export();
  const expected = rowsIn(plain);
  expect(Object.values(expected).flat()).toHaveLength(15_607);
  mkdirSync('migrations');
  copyFileSync(chinookPath, 'migrations/001_chinook.sql');
  await succeeds('pull');
  await succeeds('build');
  const { server, canister } = await serve(root, readFileSync('build/db.wasm.gz'));
  onTestFinished(() => server.close());

  await succeeds('backup', 'backup.sqlite');
  expect(rowsIn(readFileSync('backup.sqlite'))).toEqual(expected);
  writeFileSync('plain.sqlite', plain);
  for (const file of ['backup.sqlite', 'plain.sqlite']) {
    await succeeds('sql', 'DELETE FROM PlaylistTrack');
    expect(plainRows(databaseIn(canister), 'SELECT count(*) FROM PlaylistTrack')).toEqual([[0]]);
    await succeeds('restore', file, '--yes');
    expect(rowsIn(databaseIn(canister))).toEqual(expected);
  }
});
