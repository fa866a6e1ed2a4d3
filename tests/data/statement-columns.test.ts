import { expect, test } from 'vitest';
import { StatementColumns } from '../../packages/transfer/src/sql/statement-columns.ts';

const table = (storedName, kinds) => ({
  storedName,
  columns: Object.entries(kinds).map(([name, kind]) => ({ storedName: name, kind, computed: false })),
});
const TABLES = [
  table('todos', { id: 'uuid', owner: 'principal', title: 'text' }),
  table('logs', { id: 'blob', owner: 'text' }),
];

test.each([
  ["SELECT 1 FROM todos WHERE owner = ? AND title <> '' OR ? IS NOT todos.id", 'principal text uuid'],
  [
    'SELECT 1 FROM todos WHERE "OWNER" NOT IN (?, ?2) AND id BETWEEN ?3 AND ?',
    'principal principal uuid uuid',
  ],
  ['SELECT 1 FROM todos AS t JOIN logs l ON l.owner = ? WHERE t.owner = ? OR owner = ?', 'text principal -'],
  ['SELECT 1 FROM (SELECT owner AS who FROM todos) WHERE who IS NOT DISTINCT FROM ?', 'principal'],
  ['SELECT ? FROM todos WHERE hex(owner) = ? AND owner = ? || ? AND title IN (SELECT ?)', '- - - - -'],
  ['UPDATE todos SET (title, owner) = (?, ?) WHERE (id, owner) > (?, ?2)', 'text principal uuid principal'],
  ['SELECT 1 FROM todos WHERE coalesce(owner, id) = (?)', '-'],
  ['UPDATE todos SET owner = ?, title = ? WHERE id = ?', 'principal text uuid'],
  ['INSERT INTO todos (title, owner) VALUES (?, ?), (?, lower(?));', 'text principal text -'],
  ['INSERT INTO todos VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET owner = ?', 'uuid principal text principal'],
  ['INSERT INTO logs (owner, id) SELECT ?, ? FROM todos t WHERE t.owner = ?', 'text blob principal'],
])('the values of %s go with %s', (sql, kinds) => {
  const values = new StatementColumns(sql, TABLES).values();
  expect(values.map(({ column }) => column?.kind ?? '-').join(' ')).toBe(kinds);
});

test('parameters are numbered as SQLite does it', () => {
  const values = new StatementColumns("SELECT ?, (?5), '?' /* ? */, ?2, ?", TABLES).values();
  expect(values.map(({ source }) => source)).toEqual([0, 4, '?', 1, 5]);
});

test.each([
  ['SELECT * FROM todos', 'owner', 'principal'],
  ['SELECT max(t.owner) FROM todos t', 'max(t.owner)', 'principal'],
  ['SELECT b AS c FROM (SELECT owner AS b FROM todos)', 'c', 'principal'],
  ['SELECT t.id FROM todos t, logs', 'id', 'uuid'],
  ['SELECT t.* FROM todos t, logs', 'id', 'uuid'],
  ['SELECT * FROM todos, logs', 'id', undefined],
  ['SELECT randomblob(4) AS owner FROM todos', 'owner', undefined],
])('in %s, the result %s is %s', (sql, heading, kind) => {
  expect(new StatementColumns(sql, TABLES).ofResult(heading)?.kind).toBe(kind);
});
