import { expect, test } from 'vitest';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { copyRows } from '../../packages/transfer/src/copy-rows.ts';

function copy(file, structure) {
  const [source, target] = [openNodeEngine().sql, openNodeEngine().sql];
  source.script(file);
  return { warnings: copyRows(source, target, structure, []), target };
}

test.each([
  'CREATE TABLE t (v TEXT)',
  'CREATE TABLE t (v TEXT PRIMARY KEY)',
  'CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT)',
  'CREATE VIRTUAL TABLE t USING fts4(v)',
])('rows keep their rowids in %s', (table) => {
  const { target } = copy(`${table}; INSERT INTO t (rowid, v) VALUES (3, 'b'), (70, 'a')`, [table]);
  expect(target.query('SELECT rowid || v FROM t ORDER BY rowid').flat()).toEqual(['3b', '70a']);
});

test('a table with no rowid is copied, from one with it too', () => {
  const [plain, without] = ['', ' WITHOUT ROWID'].map((end) => `CREATE TABLE t (v TEXT PRIMARY KEY)${end}`);
  for (const [from, to] of [
    [plain, without],
    [without, plain],
  ])
    expect(copy(`${from}; INSERT INTO t VALUES ('a')`, [to]).target.query('SELECT v FROM t')).toEqual([
      ['a'],
    ]);
});

const TABLE = 'CREATE TABLE t (v TEXT UNIQUE)';

test("another tool's history is left out, unless the canister has that table", () => {
  const history = 'CREATE TABLE schema_migrations (version TEXT)';
  const file = `${TABLE}; ${history}; INSERT INTO schema_migrations VALUES ('1')`;
  expect(copy(file, [TABLE]).warnings).toEqual([expect.stringContaining('schema_migrations is left out')]);
  const { warnings, target } = copy(file, [TABLE, history]);
  expect([warnings, target.query('SELECT * FROM schema_migrations')]).toEqual([[], [['1']]]);
});

test.each([
  ['CREATE TABLE other (v)', /no table t\. .*rename the table/],
  [`${TABLE}; CREATE TABLE a (v); CREATE TABLE b (v)`, /a table a, b, .*with a migration/],
  ['CREATE TABLE t (v, w, x)', /a column t.w, t.x, .*with a migration/],
  [
    "CREATE TABLE t (v); INSERT INTO t VALUES ('a'), ('é'), ('é'), ('b')",
    /UNIQUE.*\(v, _rowid_\) = \('é',3\)/,
  ],
])('%s is refused with a remedy', (file, message) => {
  expect(() => copy(file, [TABLE])).toThrow(message);
});
