// The first release ran a file's down step too. Its databases must still open.
import { openDatabase } from 'cistern-db/node';
import { join } from 'node:path';
import { beforeEach, expect, it, vi } from 'vitest';
import { applyMigrations } from '../../packages/database/src/migrations/apply-migrations.ts';
import { scratchDatabase } from '../../packages/migrate/src/catalog/scratch.ts';
import { AS_WRITTEN, findMigrations, migrationFile } from '../../packages/migrate/src/files.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { sqliteFileOf } from '../../packages/node-engine/src/sqlite-file.ts';
import { folderWith } from '../support/folders.ts';
import { classes, quiet } from './support.ts';

const NOTES =
  "CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT); INSERT INTO notes VALUES (1, 'first');";
const ADD = 'ALTER TABLE notes ADD COLUMN tag TEXT;';
const UNDO = 'DELETE FROM notes; ALTER TABLE notes DROP COLUMN tag;';
const GOOSE = { '1_notes.sql': NOTES, '2_tag.sql': `-- +goose Up\n${ADD}\n-- +goose Down\n${UNDO}\n` };
const RENAMED_DOWN = { '1_notes.sql': NOTES, '2_tag.up.sql': ADD, '3_tag.down.sql': UNDO };
const GENERATED_AGAIN = {
  '1_notes.sql': `-- migrate:up\n${NOTES}\n-- migrate:down\nDROP TABLE notes;`,
  '2_again.sql': NOTES.split('INSERT')[0],
};

const noteClass = (more = '') =>
  classes(`@Table('notes') class Note {
    @Column.int64({ primaryKey: true, autoIncrement: true }) id; @Column.text({ nullable: true }) body; ${more} }`);
const [plain, tagged] = [noteClass(), noteClass('@Column.text({ nullable: true }) tag;')];

/** A database on which every file ran whole, with a row that was added since. */
function ranWhole(contents) {
  const engine = scratchDatabase([]);
  const whole = Object.entries(contents).map(([name, text]) => migrationFile(name, text));
  applyMigrations(engine, whole, quiet);
  engine.sql.query("INSERT INTO notes VALUES (5, 'mine')");
  return join(folderWith({ 'db.sqlite': sqliteFileOf(engine) }), 'db.sqlite');
}

function notesIn(schema, contents, file) {
  using db = openDatabase(schema, { file, migrations: folderWith(contents) });
  return db.notes.select();
}

let warn;
beforeEach(() => {
  warn = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  return () => warn.mockRestore();
});

it.each([GOOSE, RENAMED_DOWN, GENERATED_AGAIN])('opens with its project unchanged: %j', (contents) => {
  expect(notesIn(plain, contents, ranWhole(contents))).toEqual([{ id: 5n, body: 'mine' }]);
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(AS_WRITTEN));
});

it('runs no down step for classes that lag behind the up step', () => {
  expect(notesIn(plain, GOOSE)).toEqual([{ id: 1n, body: 'first' }]);
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('notes.tag has no field'));
});

it('still refuses classes that match neither reading', () => {
  expect(() => notesIn(noteClass('@Column.text() other;'), GOOSE)).toThrow(/disagree/);
});

it('refuses classes that need what the down step took away, and names a remedy that works', () => {
  const file = ranWhole(GOOSE);
  expect(() => notesIn(tagged, GOOSE, file)).toThrow(
    new RegExp(`no such column: notes.tag.*2_tag.sql.*${AS_WRITTEN}`),
  );

  const marked = { ...GOOSE, '2_tag.sql': `${AS_WRITTEN}\n${GOOSE['2_tag.sql']}` };
  marked['3_tag.sql'] = generateMigration(tagged, findMigrations(folderWith(marked))).sql;
  expect(notesIn(tagged, marked, file)).toEqual([{ id: 5n, body: 'mine', tag: null }]);
  expect(notesIn(tagged, marked)).toEqual([]);
  expect(warn).not.toHaveBeenCalled();
});
