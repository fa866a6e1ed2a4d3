// Long lists of rows take cheaper ways in and out of the embedded API. They must give what short ones do.
import { Column, defineSchema, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { testPrincipal } from 'cistern-db/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compiledRows } from '../../packages/canister/src/azle/compiled-rows.ts';
import { writeRows } from '../../packages/engine/src/index.ts';
import { writableColumns } from '../../packages/schema/src/index.ts';

const nullable = { nullable: true };

@Table('things')
class Thing {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id;
  @Column.text() text;
  @Column.text({ nullable: true, default: 'none' }) note;
  @Column.int8(nullable) int8;
  @Column.uint32(nullable) uint32;
  @Column.int64(nullable) int64;
  @Column.uint64(nullable) uint64;
  @Column.nat(nullable) nat;
  @Column.float(nullable) float;
  @Column.decimal(nullable) decimal;
  @Column.boolean(nullable) boolean;
  @Column.dateTime(nullable) time;
  @Column.json(nullable) json;
  @Column.oneOf(['low', 'high'], nullable) level;
  @Column.blob(nullable) blob;
  @Column.principal(nullable) principal;
}

const schema = defineSchema({ things: Thing });
const columns = writableColumns(schema.tables.get('things'));
const pieces = ['"', '\\', ',', '#', ']', '\0', '\n', '7', 'eight ch', 'é', '水', '😀', '\ufeff'];
const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 40 });
const orNull = (...values) => fc.constantFrom(null, undefined, ...values);
const goodRow = fc.record(
  {
    text,
    note: fc.option(text),
    int8: orNull(-128, -0, 127, 5n),
    uint32: orNull(0, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1),
    int64: orNull(-(2 ** 31), 3, 2 ** 53 - 1, -(2n ** 63n)),
    uint64: orNull(0, 9, 2n ** 64n - 1n),
    nat: orNull(0, 2 ** 31 - 1, 10n ** 40n),
    float: orNull(1, -0.1, 5e-324, Infinity),
    decimal: orNull('-65.43', '7'),
    boolean: orNull(true, false),
    time: orNull(new Date(-1000), new Date(1e12)),
    json: fc.oneof(text, orNull({ a: [1, '\ud800'] })),
    level: orNull('low'),
  },
  { requiredKeys: ['text'] },
);
const goodRows = fc.array(goodRow, { minLength: 16, maxLength: 24 });

function stored(db, insert) {
  try {
    insert();
    return db.things.select().map((row) => ({ ...row, id: 0 }));
  } catch ({ code, message, row, column }) {
    return { code, message, row, column, left: db.things.count() };
  } finally {
    db.things.delete({ all: true });
  }
}

/** A batch always takes the usual way. */
function expectSameAsBatch(db, rows) {
  const usual = stored(db, () => db.batch((b) => [b.things.insertMany(rows)]));
  const quick = stored(db, () => db.things.insertMany(rows));
  expect(quick).toEqual(Array.isArray(usual) ? usual : { ...usual, message: expect.any(String) });
  return quick;
}

test('every value of a long insert arrives exactly', () => {
  using db = openDatabase(schema);
  const property = fc.property(goodRows, (rows) => {
    expect(writeRows(columns, rows)).toBeDefined();
    expect(expectSameAsBatch(db, rows).map((row) => row.text)).toEqual(rows.map((row) => row.text));
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test('a wrong row in a long insert is refused, with its place', () => {
  using db = openDatabase(schema);
  const [rows] = fc.sample(goodRows, { seed: 2, numRuns: 1 });
  const wrongValues = [
    ...[undefined, null, 5, '\ud83d', 'a\ude00'].map((value) => ({ text: value })),
    { text: 'a\ud83d', note: '\ude00' },
    ...[128, -129, 1.5, NaN, '1'].map((int8) => ({ int8 })),
    { uint32: -1 },
    { nat: -1 },
    { float: NaN },
    { boolean: 1 },
    { decimal: 'many' },
    { level: 'middle' },
    { toString: 1 },
  ];
  for (const wrong of [null, [], 'row', ...wrongValues.map((values) => ({ text: '', ...values }))])
    expect(expectSameAsBatch(db, rows.with(9, wrong))).toMatchObject({ row: 9, left: 0 });
});

test('rows with bytes, options and upserts work in a long insert too', () => {
  using db = openDatabase(schema);
  const rows = Array.from({ length: 20 }, (_, n) => ({ id: n + 1, text: `text ${n}` }));
  const withBytes = rows.map((row) => ({
    principal: testPrincipal(row.text),
    blob: Uint8Array.of(row.id),
    ...row,
  }));
  expect(expectSameAsBatch(db, withBytes)[19].blob).toEqual(Uint8Array.of(20));
  expect(db.things.insertMany(rows, { returning: ['id', 'text'] })).toEqual(rows);
  expect(db.things.insertMany(rows, { skipExisting: true })).toBe(0);
  expect(db.things.upsertMany(rows.map((row) => ({ ...row, int8: 1 })))).toBe(20);
  expect(db.things.count({ where: { int8: 1 } })).toBe(20);
});

test("a canister's maker of rows takes any name as a name, and converts the cells that need it", () => {
  const names = ['plain', 'a.b', '"}; throw 1; //', '\u2028\\', '1'];
  const types = [
    ...names.map((name) => ({ name })),
    { name: 'coded', codec: {} },
    { name: 'related', cells: [] },
  ];
  const rows = Array.from({ length: 60 }, (_, n) => [...names, n, n % 2 ? null : []]);
  const expected = rows.map((_, n) => ({
    ...Object.fromEntries(names.map((name) => [name, name])),
    coded: ['coded', n],
    related: n % 2 ? null : ['related', []],
  }));
  expect(compiledRows(types, rows, ({ name }, cell) => [name, cell])).toEqual(expected);
});
