import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Column, defineSchema, Table, Validate } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { testPrincipal } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { schema as example } from '../../example/schema.ts';
import { schema as notes } from '../fixtures/notes/schema.ts';
import { folderWith } from '../support/folders.ts';
import { plainRows } from '../support/stable-memory.ts';

test('a database on a file is an ordinary SQLite file, and opens again', () => {
  const options = { file: join(folderWith({}), 'data.sqlite'), migrations: 'migrations' };
  expect(() => openDatabase(example, { file: options.file })).toThrow(/migrations folder/);

  const first = openDatabase(example, options);
  const user = first.users.insert({ name: ' kept ', email: 'kept@example.com' });
  first.close();
  expect(() => first.users.count()).toThrow(/closed/);
  expect(plainRows(readFileSync(options.file), 'SELECT name FROM users')).toEqual([['kept']]);

  using second = openDatabase(example, options);
  expect(second.users.select()).toEqual([user]);
});

test('`as` applies the row rules', () => {
  using db = openDatabase(notes);
  const [alice, bob] = ['alice', 'bob'].map((name) => db.as(testPrincipal(name)));
  alice.notes.insert({ text: 'mine' });
  expect([alice.notes.count(), bob.notes.count(), db.notes.count()]).toEqual([1, 0, 1]);
  expect(() => bob.notices.insert({ text: 'no' })).toThrow(
    expect.objectContaining({ code: 'ACCESS_DENIED' }),
  );
});

test('a transaction that would await is refused, and changes nothing', () => {
  using db = openDatabase(notes);
  const write = (tx) => tx.events.insert({ what: 'lost' });
  expect(() => db.transaction(async (tx) => write(tx))).toThrow(/synchronous/);
  expect(() => db.transaction((tx) => Promise.resolve(write(tx)))).toThrow(/synchronous/);
  expect(db.events.count()).toBe(0);
});

test("a rule cannot use the database, which would overwrite the request's values", () => {
  @Table('words')
  class Word {
    @Validate(() => db.words.count() === 0) @Column.text({ primaryKey: true }) text!: string;
  }
  using db = openDatabase(defineSchema({ Word }));
  expect(() => db.words.insert({ text: 'a' })).toThrow(/cannot use the database/);
  expect(db.words.count()).toBe(0);
});
