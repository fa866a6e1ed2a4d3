import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Column, defineSchema, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { expect, test } from 'vitest';
import {
  ChangeLog,
  retentionFrom,
  startDatabase,
  transactionLimits,
} from '../../packages/database/src/index.ts';
import { findMigrations } from '../../packages/migrate/src/index.ts';
import { FileStore, openNodeEngine } from '../../packages/node-engine/src/index.ts';
import { folderWith } from '../support/folders.ts';
import { plainRows } from '../support/stable-memory.ts';

function schemaWith(options) {
  @Table('notes', options)
  class Note {
    @Column.uint32({ primaryKey: true }) id!: number;
  }
  return defineSchema({ Note });
}

test("openDatabase leaves a file's change log as it is, for as long as a class asks for one", () => {
  const folder = folderWith({
    'migrations/001_notes.sql': 'CREATE TABLE notes (id INTEGER PRIMARY KEY NOT NULL);',
  });
  const [file, migrations] = [join(folder, 'backup.sqlite'), join(folder, 'migrations')];
  const schema = schemaWith({ changes: true });
  const store = new FileStore(file);
  const setup = {
    engine: openNodeEngine({ store }),
    schema,
    exposed: [],
    limits: transactionLimits(),
    time: () => 0n,
    openLog: (engine) => new ChangeLog(engine, schema, retentionFrom()),
  };
  startDatabase(setup, { migrations: findMigrations(migrations), seeds: [], log: () => undefined }, '04');
  store.close();
  const read = (sql) => plainRows(readFileSync(file), sql);
  const entries = read('SELECT seq, kind FROM _cistern_log');
  expect(entries).toHaveLength(1);

  openDatabase(schema, { file, migrations }).close();
  expect(read('SELECT seq, kind FROM _cistern_log')).toEqual(entries);
  openDatabase(schemaWith({}), { file, migrations }).close();
  expect(read("SELECT name FROM sqlite_schema WHERE name GLOB '_cistern_log*'")).toEqual([]);
});
