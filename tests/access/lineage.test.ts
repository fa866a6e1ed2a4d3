import { expect, test } from 'vitest';
import { lineageOf } from '../../packages/database/src/access/lineage.ts';

const CREATE = 'CREATE TABLE notes (id);';

test.each([
  [
    'untouched',
    ['DROP TABLE other; ALTER TABLE notes RENAME COLUMN a TO b; ALTER TABLE notes RENAME b TO c'],
  ],
  ['only named in text', ["INSERT INTO log VALUES ('; DROP TABLE notes;'); -- ; DROP TABLE notes;"]],
  [
    'rebuilt as a generated migration does it',
    [
      `CREATE TABLE "_new_notes" (id); INSERT OR ABORT INTO "_new_notes" (id)\n SELECT id FROM "notes";
       DROP TABLE "notes"; ALTER TABLE "_new_notes" RENAME TO "notes";`,
    ],
  ],
  [
    'moved aside and copied back, over two files',
    [
      'alter table Notes rename to old;',
      `${CREATE} insert into main.notes select * from (select * from [old]); drop table old`,
    ],
  ],
  [
    'copied through a temporary table',
    [
      `CREATE TEMP TABLE IF NOT EXISTS t AS SELECT * FROM main.notes; DROP TABLE notes; ${CREATE}
       WITH kept AS (SELECT * FROM temp.t) INSERT INTO notes SELECT * FROM kept;`,
    ],
  ],
])('a table that is %s is still the same', (_, scripts) => {
  expect(lineageOf(scripts)('notes', 'NOTES')).toBe(true);
});

test.each([
  ['dropped', [`/* first */ DROP TABLE IF EXISTS main.\`NOTES\`; ${CREATE}`]],
  ['dropped in an earlier file', ["drop table 'notes'", CREATE]],
  ['archived and dropped', [`CREATE TABLE archive AS SELECT * FROM notes; DROP TABLE notes; ${CREATE}`]],
  ['renamed', [`ALTER TABLE notes RENAME TO archive; ${CREATE} INSERT INTO notes SELECT * FROM other;`]],
  ['replaced by another', ['DROP TABLE notes; ALTER TABLE secrets RENAME TO notes;']],
])('a table that takes the name of one that was %s is a new one', (_, scripts) => {
  expect(lineageOf(scripts)('notes', 'notes')).toBe(false);
});
