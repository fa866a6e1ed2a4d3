import { beforeEach, describe, expect, it } from 'vitest';
import { SqliteError } from '../../packages/engine/src/sql/sql-engine.ts';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { openSqliteFile, plainFile } from '../engine/support.ts';
import { errorOf } from '../support/error-of.ts';
import { column, kernel, literal, NOW, NULL } from './support.ts';

const { engine, values, sql, run, rows } = kernel();
const int = (value) => literal('int32', value);
const text = (value) => literal('text', value);
const cell = (index, kind, more = {}) => ({ from: 'cell', cell: index, target: column(kind), ...more });
const slot = (index, more = {}) => ({ from: 'slot', slot: index, ...more });

function eachRow(spec, given, options = {}) {
  values.load([literal('rows', given)]);
  return rows(spec, { rows: { slot: 0, width: given[0]?.length ?? 0 }, ...options });
}

beforeEach(() => sql.script('DROP TABLE IF EXISTS t; CREATE TABLE t (id INTEGER PRIMARY KEY, name UNIQUE);'));

describe('a run over rows', () => {
  const counter = { from: 'counter', target: column('uint32') };
  const insert = {
    sql: 'INSERT INTO t VALUES (?1, ?2) RETURNING id',
    params: [cell(0, 'uint32', { fallback: counter }), cell(1, 'text', { required: true })],
  };
  const named = (...keys) => keys.map((key, index) => [key, text(`n${index}`)]);

  it('takes a fallback for a missing cell, and not for a null', () => {
    const fallback = { from: 'constant', literal: text("it's"), target: column('text') };
    const params = [cell(0, 'text', { fallback }), { from: 'presence', cell: 0 }, cell(0, 'text')];
    expect(
      eachRow({ sql: 'SELECT ?1, ?2, ?3', params }, [
        [undefined],
        [text('a')],
        [undefined],
        [undefined],
        [NULL],
      ]),
    ).toEqual([
      ["it's", 0n, null],
      ['a', 1n, 'a'],
      ["it's", 0n, null],
      ["it's", 0n, null],
      [null, 1n, null],
    ]);
  });

  it('counts from the first key, past the keys that rows give', () => {
    expect(eachRow(insert, named(undefined, int(20), int(3), undefined), { firstKey: 10n }).flat()).toEqual([
      10n,
      20n,
      3n,
      21n,
    ]);
    expect(values.nextKey()).toBe(22n);
  });

  it('lets SQLite choose without a first key', () => {
    expect(eachRow(insert, named(undefined, undefined)).flat()).toEqual([1n, 2n]);
  });

  it('refuses a key past the end of its type', () => {
    expect(
      errorOf(() => eachRow(insert, named(undefined, undefined), { firstKey: 2n ** 32n - 1n })),
    ).toMatchObject({ code: 'INVALID_VALUE', row: 1 });
    const wide = { sql: 'SELECT ?1', params: [{ from: 'counter', target: column('int64') }] };
    expect(eachRow(wide, [[]], { firstKey: 2n ** 63n - 1n })).toEqual([[2n ** 63n - 1n]]);
    expect(errorOf(() => eachRow(wide, [[]], { firstKey: values.nextKey() })).code).toBe('INVALID_VALUE');
  });

  it('gives the position of the row that fails', () => {
    const first = (name) => [undefined, text(name)];
    expect(errorOf(() => eachRow(insert, [first('a'), [undefined, undefined]]))).toMatchObject({
      code: 'MISSING_VALUE',
      column: 'c',
      row: 1,
    });
    expect(errorOf(() => eachRow(insert, [first('b'), [undefined, NULL]]))).toMatchObject({
      code: 'MISSING_VALUE',
      row: 1,
    });
    expect(errorOf(() => eachRow(insert, [first('c'), [undefined]]))).toMatchObject({
      code: 'INVALID_QUERY',
      row: 1,
    });
    const clash = errorOf(() => eachRow(insert, [first('d'), first('e'), first('d')]));
    expect(clash).toBeInstanceOf(SqliteError);
    expect(clash).toMatchObject({ code: 2067, row: 2 });
  });

  it('returns the number of rows changed', () => {
    values.load([literal('rows', [[text('a')], [text('a')], [text('b')]])]);
    const spec = { sql: 'INSERT OR IGNORE INTO t (name) VALUES (?1)', params: [cell(0, 'text')] };
    expect(run(spec, Format.None, { rows: { slot: 0, width: 1 } })).toBe(2);
    expect(run({ sql: 'SELECT * FROM t WHERE 0' }, Format.None)).toBe(0);
    expect(eachRow(insert, [])).toEqual([]);
  });

  it('generates a new UUID for each use, and one time for all', () => {
    const types = [
      column('uuid'),
      column('uuid'),
      column('uuid', { storage: 'text' }),
      column('dateTime'),
      column('date'),
    ];
    const params = types.map((target) => ({ from: target.kind === 'uuid' ? 'uuid' : 'now', target }));
    const layouts = [types.map((type) => ({ name: 'c', type, nullable: false }))];
    const generated = eachRow({ sql: 'SELECT ?1, ?2, ?3, ?4, ?5', params, layouts }, [[], [], []]);
    const uuids = generated.flatMap((row) => row.slice(0, 3));
    expect(new Set(uuids).size).toBe(9);
    for (const uuid of uuids)
      expect(uuid).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
    expect(generated[2].slice(3)).toEqual([new Date(NOW), '2026-01-31']);
  });
});

describe('a long insert', () => {
  const repeatable = `(?1, ?2 || '?1' /* it's ?2 */)`;
  const counter = { from: 'counter', target: column('uint16') };
  const params = [
    cell(0, 'uint16', { fallback: counter }),
    cell(1, 'text', { rules: [{ rule: 'maxLength', length: 5 }] }),
  ];
  const given = Array.from({ length: 1000 }, (_, index) => [
    index === 70 ? int(5000) : undefined,
    text(`n${index}`),
  ]);

  function outcome(more, input, firstKey) {
    sql.query('DELETE FROM t');
    values.load([literal('rows', input)]);
    const spec = { sql: `INSERT INTO t VALUES ${repeatable}`, params, ...more };
    try {
      const count = run(spec, Format.CountedRecords, { rows: { slot: 0, width: 2 }, firstKey });
      return [count, values.reply.bytes(), firstKey && values.nextKey(), sql.query('SELECT * FROM t')];
    } catch ({ code, message, row }) {
      return { code, message, row };
    }
  }

  it.each([undefined, 7n])('stores in groups what it would a row at a time, from the key %s', (firstKey) => {
    const grouped = outcome({ repeatable }, given, firstKey);
    expect(sql.query('SELECT changes()')).toEqual([[1]]);
    expect(grouped[0]).toBe(1000);
    expect(grouped).toEqual(outcome({}, given, firstKey));
    outcome({ repeatable }, given.slice(0, 512), firstKey);
    expect(sql.query('SELECT changes() > 1')).toEqual([[1]]);
  });

  it.each([
    [130, [undefined, text('n1')]],
    [999, [undefined, text('n1')]],
    [200, [undefined, text('too long')]],
    [201, [NULL, text('a')]],
    [202, [int(7), text('a')]],
    [203, [undefined]],
  ])('fails at the same row, %i, with the same error', (row, cells) => {
    const failure = outcome({ repeatable }, given.with(row, cells), 7n);
    expect(failure.row).toBe(row);
    expect(failure).toEqual(outcome({}, given.with(row, cells), 7n));
  });
});

describe('a statement', () => {
  it('takes arguments beside the slots', () => {
    values.load([int(1)]);
    const params = [slot(0), ...[1, 0].map((index) => ({ from: 'argument', index }))];
    const args = [literal('blob', Uint8Array.of(1)), literal('blob', Uint8Array.of(2, 3))];
    expect(rows({ sql: 'SELECT ?1, ?2, ?3', params }, { args })).toEqual([
      [1n, args[1].value, args[0].value],
    ]);
    expect(errorOf(() => rows({ sql: 'SELECT ?1, ?2, ?3', params })).code).toBe('INTERNAL');
  });

  it('binds values as JSON when asked', () => {
    const items = [
      literal('boolean', true),
      literal('nat', 10n ** 30n),
      literal('decimal', '-1.50'),
      literal('json', '{"a":1}'),
      text('"'),
      NULL,
    ];
    values.load([literal('list', items), literal('float', 0.5), literal('date', '2026-01-31')]);
    const asJson = (index) => rows({ sql: 'SELECT ?1', params: [slot(index, { asJson: true })] })[0][0];
    expect([asJson(0), asJson(1)]).toEqual([`[true,${10n ** 30n},-1.5,{"a":1},"\\"",null]`, '0.5']);
    expect(errorOf(() => asJson(2)).code).toBe('INVALID_VALUE');
  });

  it('needs one value for each parameter, except to be explained', () => {
    expect(errorOf(() => rows('SELECT ?')).message).toMatch('more parameters than the 0 given');
    expect(errorOf(() => rows({ sql: 'SELECT 1', params: [slot(0)] })).message).toMatch('fewer parameters');
    expect(rows('EXPLAIN SELECT ?').length).toBeGreaterThan(0);
  });

  it("without a layout has SQLite's columns, even after a change of schema", () => {
    const statement = values.prepare({ sql: 'SELECT * FROM t', params: [] });
    sql.script('ALTER TABLE t ADD "é""" DEFAULT 9007199254740993; INSERT INTO t (id) VALUES (1);');
    statement.run(Format.Values);
    expect([values.takeRows(), values.columnNames()]).toEqual([
      [[1n, null, 2n ** 53n + 1n]],
      ['id', 'name', 'é"'],
    ]);
    expect(values.takeRows()).toEqual([]);
    statement.dispose();
    statement.dispose();
    expect(errorOf(() => statement.run(Format.None)).code).toBe('INTERNAL');
  });

  it.each([
    [[[{ name: 'r', layout: 0, many: true }]]],
    [[[{ name: 'r', layout: 1, many: true }]]],
    [[[{ name: 'a' }, { name: 'b' }]]],
  ])('refuses the impossible layouts %j', (layouts) =>
    expect(errorOf(() => rows({ sql: 'SELECT NULL', layouts })).code).toBe('INTERNAL'),
  );

  it('is replayed with the values that it had', () => {
    const { storage } = engine;
    const branch = storage.openBranch();
    storage.enter(branch, true);
    const params = [cell(0, 'text', { rules: [{ rule: 'trim' }] }), { from: 'uuid', target: column('uuid') }];
    const written = eachRow({ sql: 'INSERT INTO t (name) VALUES (?1 || hex(?2)) RETURNING name', params }, [
      [text(' a')],
      [text('b ')],
    ]);
    rows('SELECT cistern_rows(cistern_row(1, name)) FROM t');
    storage.leave();
    values.load([]);
    sql.begin();
    expect(storage.replay(branch)).toBe(true);
    sql.commit();
    storage.closeBranch(branch);
    expect(sql.query('SELECT name FROM t ORDER BY id')).toEqual(written);
  });

  it('reads a file whose text is UTF-16', () => {
    const file = plainFile(
      "PRAGMA encoding = 'UTF-16'; CREATE TABLE u (a); INSERT INTO u VALUES ('é☃'), ('');",
    );
    const other = openSqliteFile(file).values;
    other
      .prepare({ sql: 'SELECT a, cistern_unpack(cistern_pack(a), 0) FROM u', params: [] })
      .run(Format.Values);
    expect(other.takeRows()).toEqual([
      ['é☃', 'é☃'],
      ['', ''],
    ]);
  });
});

it('JavaScript can read and replace the values of a request', () => {
  values.load([text('a'), literal('rows', [[int(1)], [undefined], [NULL], [int(300)]])]);
  values.write([0, 'text'], literal('blob', Uint8Array.of(7)));
  expect(values.read([0, 'text'], column('blob'))).toEqual(Uint8Array.of(7));
  expect(values.readColumn([1, 'rows'], 0, column('int64'))).toEqual([1n, undefined, null, 300n]);
  expect(errorOf(() => values.readColumn([1, 'rows'], 0, column('int8')))).toMatchObject({
    code: 'INVALID_VALUE',
    column: 'c',
    row: 3,
  });
  values.writeColumn([1, 'rows'], 0, [undefined, int(2), int(3), NULL]);
  expect(values.readColumn([1, 'rows'], 0, column('int8'))).toEqual([undefined, 2, 3, null]);
});
