import { expect, test } from 'vitest';
import { Column, defineSchema, HasMany, Principal, Table, type Many } from 'cistern-db';
import { ANONYMOUS, embeddedDatabase, JsonReply, startDatabase, transactionLimits } from '#database';
import { generateMigration, migrationFile } from '#migrate';
import { openNodeEngine } from '#node-engine';

const nullable = true;

@Table('things')
class Thing {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.int64({ nullable }) signed!: bigint | null;
  @Column.nat({ nullable }) huge!: bigint | null;
  @Column.float({ nullable }) ratio!: number | null;
  @Column.decimal({ nullable, precision: 30 }) price!: string | null;
  @Column.text({ nullable }) text!: string | null;
  @Column.boolean({ nullable }) flag!: boolean | null;
  @Column.blob({ nullable }) bytes!: Uint8Array | null;
  @Column.date({ nullable }) day!: string | null;
  @Column.dateTime({ nullable, storage: 'milliseconds' }) at!: Date | null;
  @Column.uuid({ nullable }) uuid!: string | null;
  @Column.json({ nullable }) data!: unknown;
  @Column.principal({ nullable }) who!: Principal | null;
  @Column.uint32({ nullable, references: () => Thing }) parent_id!: number | null;
  @HasMany(() => Thing, 'parent_id') parts!: Many<Thing>;
}

const schema = defineSchema({ Thing });
const runner = startDatabase(
  { engine: openNodeEngine({}), schema, exposed: [], limits: transactionLimits(), time: () => 0n },
  { migrations: [migrationFile('001_tables.sql', generateMigration(schema, []).sql)], seeds: [], log() {} },
  ANONYMOUS,
);
const caller = { id: ANONYMOUS, access: runner.database.embeddedAccess.full };
const db = embeddedDatabase(
  schema,
  () => runner,
  () => caller,
);

function json(id, members) {
  const reply = new JsonReply(runner.database, caller);
  const filter = { Eq: ['id', { kind: 'uint32', value: id }] };
  reply.addList('things', { members, rows: { filter, order_by: [] } });
  return new TextDecoder().decode(reply.bytes());
}

let nextId = 100;

function written(column, value, options = {}) {
  db.things.insert({ id: ++nextId, [column]: value });
  return json(nextId, [{ key: 'v', column, ...options }]).slice('[{"v":'.length, -2);
}

test.each([
  ['signed', -(2n ** 63n), '-9223372036854775808'],
  ['huge', 2n ** 256n - 1n, `${2n ** 256n - 1n}`],
  ['ratio', -1.5e-7, '-1.5e-7'],
  ['ratio', -Infinity, '"-Infinity"'],
  ['price', '-0.12345678901234567890123', '-0.12345678901234567890123'],
  ['text', 'é"\\\n\0😀', '"é\\"\\\\\\u000a\\u0000😀"'],
  ['text', null, 'null'],
  ['flag', false, 'false'],
  ['bytes', Uint8Array.of(0, 255), '"\\\\x00ff"'],
  ['bytes', Uint8Array.of(), '"\\\\x"'],
  ['day', '0001-02-03', '"0001-02-03"'],
  ['at', new Date(-1), '"1969-12-31T23:59:59.999Z"'],
  ['uuid', '01234567-89ab-cdef-0123-456789abcdef', '"01234567-89ab-cdef-0123-456789abcdef"'],
  ['data', { a: [1, null] }, '{"a":[1,null]}'],
])('%s has its JSON form: %s', (column, value, text) => {
  expect(written(column, value)).toBe(text);
});

test('principals of every length have their usual text', () => {
  for (let length = 0; length <= 29; length++) {
    const who = Principal.fromUint8Array(Uint8Array.from({ length }, (_, index) => 251 - 37 * index));
    expect(written('who', who)).toBe(`"${who.toText()}"`);
  }
});

test('numbers can be strings, and blobs lists of bytes', () => {
  expect(written('signed', 5n, { asString: true })).toBe('"5"');
  expect(written('signed', null, { asString: true })).toBe('null');
  expect(written('bytes', Uint8Array.of(1, 2, 200), { bytes: { start: 1, length: 9 } })).toBe('[2,200]');
  expect(written('bytes', Uint8Array.of(1), { bytes: { start: 5, length: 9 } })).toBe('[]');
});

test('members come in the order asked for, and a relation can be there twice', () => {
  db.things.insertMany([{ id: 1 }, { id: 2, parent_id: 1 }, { id: 3, parent_id: 1 }]);
  const id = { key: 'id', column: 'id' };
  const related = (key, relation, order_by = []) => ({
    key,
    relation,
    select: { members: [id], rows: { order_by } },
  });
  const members = [
    related('down', 'parts', [['id', { Descending: null }]]),
    { key: 'a"b', computation: { relation: 'parts', aggregate: { CountRows: null } } },
    id,
    { key: 'more', members: [{ key: 'type', json: '"Thing"' }, id, related('parent', 'parent')] },
    related('up', 'parts'),
  ];
  expect(json(1, members)).toBe(
    '[{"down":[{"id":3},{"id":2}],"a\\"b":2,"id":1,"more":{"type":"Thing","id":1,"parent":null},"up":[{"id":2},{"id":3}]}]',
  );
  expect(json(1, [])).toBe('[{}]');
  expect(json(9, [id])).toBe('[]');
});

test('a text that passes the limit of a reply fails', () => {
  db.things.insert({ id: 4, text: 'x'.repeat(1_000_000) });
  const members = Array.from({ length: 500 }, (_, index) => ({ key: `k${index}`, column: 'text' }));
  expect(() => json(4, members)).toThrow(expect.objectContaining({ code: 'REPLY_TOO_LARGE' }));
});
