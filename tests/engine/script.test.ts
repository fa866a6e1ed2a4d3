import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { chinookPath } from '../support/chinook.ts';
import { errorOf } from '../support/error-of.ts';
import { PlainSqlite, plainRows } from '../support/stable-memory.ts';
import { open } from './support.ts';

test('a script may have a BOM, CRLF, comments, triggers and its own transaction', () => {
  const { sql, file } = open();
  const lines = [
    '\ufeff-- a comment; with a semicolon',
    'begin immediate transaction;;',
    "CREATE TABLE t (a DEFAULT 'x;y'); /* COMMIT; */ CREATE TABLE log (a);",
    'CREATE TRIGGER logged AFTER INSERT ON t BEGIN',
    '  INSERT INTO log VALUES (CASE WHEN new.a = 1 THEN 2 ELSE new.a END);',
    'END;',
    'END TRANSACTION;',
    'VACUUM;',
    'SAVEPOINT s; INSERT INTO t VALUES (0); ROLLBACK TRANSACTION TO s; RELEASE s;',
    'SELECT * FROM t; INSERT INTO t DEFAULT VALUES -- the end',
  ];
  sql.script(lines.join('\r\n'));
  expect(plainRows(file(), 'SELECT * FROM log')).toEqual([['x;y']]);
});

test('pragmas that would change the engine are passed over, however they are spelled', () => {
  const { sql, value } = open();
  const settings = () =>
    [
      'foreign_keys',
      'journal_mode',
      'locking_mode',
      'cache_size',
      'query_only',
      'case_sensitive_like',
      'temp_store',
    ]
      .map((name) => sql.query(`PRAGMA ${name}`))
      .concat(value("SELECT 'a' LIKE 'A'"));
  const before = settings();
  sql.script(`PRAGMA foreign_keys=OFF; pragma main . Journal_Mode = WAL; PRAGMA "main"."locking_mode"(NORMAL);
    PRAGMA /* why */ [cache_size] = 1; EXPLAIN PRAGMA query_only = 1; PRAGMA case_sensitive_like = 1;
    PRAGMA temp_store = MEMORY; PRAGMA main.user_version = 7`);
  expect(settings()).toEqual(before);
  expect(value('PRAGMA user_version')).toBe(7);
});

test('a .dump with a virtual table can be searched at once', () => {
  const source = new PlainSqlite();
  source.exec("CREATE VIRTUAL TABLE notes USING fts4(body); INSERT INTO notes VALUES ('still water')");
  const [virtual, ...shadows] = source.exec("SELECT name, sql FROM sqlite_schema WHERE type = 'table'")[0]
    .values;
  const rowsOf = (table) => {
    const quoted = source.exec(
      `SELECT group_concat('quote(' || name || ')') FROM pragma_table_info('${table}')`,
    );
    return source.exec(`SELECT ${quoted[0].values[0]} FROM ${table}`)[0].values;
  };
  const { sql, file } = open();
  sql.script(`PRAGMA foreign_keys=OFF;
    BEGIN TRANSACTION;
    PRAGMA writable_schema=ON;
    INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','notes','notes',0,'${virtual[1]}');
    ${shadows.map(([name, text]) => `${text};${name === 'notes_segments' ? '' : `INSERT INTO ${name} VALUES(${rowsOf(name)[0]});`}`).join('\n')}
    PRAGMA writable_schema=OFF;
    COMMIT;
    INSERT INTO notes VALUES ('rain water');`);
  const search = "SELECT body FROM notes WHERE notes MATCH 'water'";
  expect(sql.query(search)).toEqual([['still water'], ['rain water']]);
  expect(plainRows(file(), search)).toHaveLength(2);
  expect(() => sql.query('DELETE FROM sqlite_schema')).toThrow(/may not be modified/);
});

test.each([
  ['a syntax error', '-- one\n\nCREATE TABEL u (a);', 4, /syntax error/],
  ['a constraint', 'INSERT INTO t VALUES (1);\r\n/* two\r\n*/ INSERT INTO t\nVALUES (1);', 4, /UNIQUE/],
  ['BEGIN with no semicolon', 'BEGIN\nCREATE TABLE u (a);', 2, /syntax error/],
  ['a pragma with no semicolon', 'PRAGMA foreign_keys = ON\nCREATE TABLE u (a);', 2, /syntax error/],
  ['ROLLBACK', 'BEGIN;\nROLLBACK; -- due to errors', 3, /ROLLBACK/],
  ['ATTACH', "ATTACH '' AS other;", 2, /ATTACH/],
  ['a NUL', '\n\0CREATE TABLE u (a);', 3, /NUL/],
  ['OR ROLLBACK', 'INSERT OR ROLLBACK INTO t VALUES (1), (1);', 2, /UNIQUE/],
  [
    'a malformed schema',
    "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = 'CREATE';",
    undefined,
    /malformed/,
  ],
])('%s fails the whole script', (_, text, line, message) => {
  const { sql, file } = open();
  const error = errorOf(() => sql.script(`CREATE TABLE t (a UNIQUE);\n${text}`));
  expect(error).toMatchObject({ name: 'SqliteError', line, message: expect.stringMatching(message) });
  sql.script('CREATE TABLE later (a)');
  expect(plainRows(file(), 'SELECT name FROM sqlite_schema')).toEqual([['later']]);
});

test.skipIf(!chinookPath)('Chinook gives the rows that plain sql.js gives', () => {
  const text = readFileSync(chinookPath, 'utf8');
  const { sql, file } = open();
  sql.withoutForeignKeys(() => sql.script(text));
  const plain = new PlainSqlite();
  plain.exec(text);
  const tables = plainRows(file(), "SELECT name FROM sqlite_schema WHERE type = 'table'");
  const rows = tables.flatMap(([name]) => sql.query(`SELECT * FROM ${name}`));
  expect(rows).toHaveLength(15_607);
  expect(rows).toEqual(tables.flatMap(([name]) => plain.exec(`SELECT * FROM ${name}`)[0].values));
});
