import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import {
  BelongsTo,
  Check,
  clamp,
  Column,
  defineSchema,
  HasMany,
  HasOne,
  lengthBetween,
  ManyToMany,
  maxLength,
  now,
  nullIfEmpty,
  Sanitize,
  Table,
  trim,
  uuid,
  Validate,
} from 'cistern-db';
import { failureOf } from './failures.ts';

/** A table class with a key, and with the decorators given on each field. */
function tableClass(fields = {}, name = 'things', options = {}, checks = []) {
  class Made {}
  const metadata = {};
  for (const [field, decorators] of Object.entries({ id: Column.uint32({ primaryKey: true }), ...fields })) {
    for (const decorate of [decorators].flat()) decorate(undefined, { kind: 'field', name: field, metadata });
  }
  for (const decorate of [...checks, Table(name, options)])
    decorate(Made, { kind: 'class', name: 'Made', metadata });
  return Made;
}

const Parent = tableClass({ code: Column.uint32(), ref: Column.uuid({ unique: true }) }, 'parents');
const Stranger = tableClass({}, 'strangers');
const references = () => Parent;

function expectMistake(classes, where, problem) {
  const error = failureOf(() => defineSchema(classes));
  expect(error.code).toBe('INVALID_SCHEMA');
  expect(error.message.split(': ')[0]).toBe(where);
  expect(error.message).toContain(problem);
  return error;
}

describe('a mistake in a field names the class and the field', () => {
  it.each([
    ['"nulable"', Column.text({ nulable: true })],
    ['"autoIncrement"', Column.text({ autoIncrement: true })],
    ['"search"', Column.blob({ search: true })],
    ['primary key of one column', Column.uint32({ autoIncrement: true })],
    ['primary key of one column', Column.uint32({ primaryKey: true, autoIncrement: true })],
    ['cannot be nullable', Column.text({ primaryKey: true, nullable: true })],
    ['cannot be computed', Column.text({ primaryKey: true, computed: '1' })],
    ['same stored name', Column.text({ storedName: 'ID' })],
    ['reserved', Column.text({ storedName: '_ROWID_' })],
    ['not empty', Column.text({ storedName: '' })],
    ['several', [Column.text(), Column.blob()]],
    ['need a @Column', Validate(maxLength(1))],
    ['storage must be', Column.uuid({ storage: 'iso' })],
    ['precision must be', Column.decimal({ precision: 39 })],
    ['scale must be', Column.decimal({ precision: 4, scale: 5 })],
    ['exact up to 15', Column.decimal({ precision: 16, storage: 'numeric' })],
    ['one or more', Column.oneOf([])],
    ['each of them once', Column.oneOf(['a', 'a'])],
    ['must be an object', Column.oneOf(['a'], { renamedValues: ['b'] })],
    [`turns 'a' into 'b', which is not one`, Column.oneOf(['a'], { renamedValues: { a: 'b' } })],
    [`'b', which is still one`, Column.oneOf(['a', 'b'], { renamedValues: { b: 'a' } })],
    ['takes no renamedValues', Column.oneOf(['a'], { computed: `'a'`, renamedValues: { b: 'a' } })],
    ['no option "renamedValues"', Column.text({ renamedValues: { b: 'a' } })],
    ['kind must be', Column.custom({ kind: 'point', encode: String, decode: String })],
    ['encode and a decode', Column.custom({ kind: 'text' })],
    ['zod schema', Column.json({ schema: {} })],
    ['from 0 to 255', Column.uint8({ default: 256 })],
    ['cannot be null', Column.text({ default: null })],
    ['one of a, b', Column.oneOf(['a', 'b'], { default: 'c' })],
    ['at most 1 character', [Column.text({ default: 'ab' }), Validate(maxLength(1))]],
    ['after the point', Column.decimal({ scale: 1, default: '1.25' })],
    ['a: Invalid input', Column.json({ schema: z.object({ a: z.number() }), default: {} })],
    ['now does not fit', Column.text({ default: now })],
    ['uuid does not fit', Column.text({ default: uuid })],
    ['Keep one', Column.boolean({ default: false, computed: '1' })],
    ['never written', [Column.text({ computed: '1' }), Sanitize(trim)]],
    ['does not apply', [Column.uint8(), Sanitize(trim)]],
    ['does not apply', [Column.uint8(), Sanitize(clamp(0, 1.5))]],
    ['not a validator', [Column.text(), Validate(trim)]],
    ['nullable column', [Column.text(), Sanitize(nullIfEmpty)]],
    ['whole number', [Column.text(), Validate(maxLength(-1))]],
    ['no greater', [Column.text(), Validate(lengthBetween(2, 1))]],
    ['no smaller', [Column.float(), Sanitize(clamp(2, 1))]],
    ['async', [Column.text(), Validate(async () => true)]],
    ['async', [Column.text(), Sanitize(async (text) => text)]],
    ['or a function', [Column.text(), Validate(/a/)]],
    ['or a function', [Column.text(), Validate(null)]],
    ['each right', Column.principal({ owner: ['write'] })],
    ['no sanitizer', [Column.principal({ owner: true }), Sanitize((owner) => owner)]],
    ['it is int32, but references Parent.id, which is uint32', Column.int32({ references })],
    ['stored as blob', Column.uuid({ references, referencedColumn: 'ref', storage: 'text' })],
    ['Parent (code) is neither', Column.uint32({ references, referencedColumn: 'code' })],
    ['not a column', Column.uint32({ references, referencedColumn: 'nothing' })],
    ['setNull', Column.uint32({ references, onDelete: 'setNull' })],
    ['onDelete must be', Column.uint32({ references, onDelete: 'CASCADE' })],
    ['needs `references`', Column.uint32({ onDelete: 'cascade' })],
    ['needs `references`', Column.uint32({ references: undefined })],
    ['() => User', Column.uint32({ references: Parent })],
    ['() => User', Column.uint32({ references: Stranger })],
    ['not among', Column.uint32({ references: () => Stranger })],
    ['Thing has no foreign key to Parent on id', BelongsTo(references, 'id')],
    ['Parent has no foreign key to Thing on code', HasMany(references, 'code')],
    ['at least one column', HasMany(references)],
  ])('%s', (problem, decorators) => {
    const error = expectMistake({ Parent, Thing: tableClass({ field: decorators }) }, 'Thing.field', problem);
    expect(error).toMatchObject({ name: 'SchemaError', table: 'things', column: 'field' });
  });

  it.each([
    ...['where_clause', '_cursor', '__proto__', 'toString', 'and', 'or', 'not', '_1_'].map((name) => [
      name,
      'reserved',
    ]),
    ['first name', 'ASCII'],
    ['ID', 'same stored name'],
  ])('a field named %s', (name, problem) => {
    expectMistake({ Thing: tableClass({ [name]: Column.text() }) }, `Thing.${name}`, problem);
  });

  it('two names with one Candid hash', () => {
    const Thing = tableClass({ ldtvmcu: Column.text(), qmbdfkh: Column.text() });
    expectMistake({ Thing }, 'Thing.qmbdfkh', 'same Candid hash as "ldtvmcu"');
  });

  it('two owners', () => {
    const owner = Column.principal({ owner: true });
    expectMistake({ Thing: tableClass({ a: owner, b: owner }) }, 'Thing.b', 'already has an owner');
  });

  it('a static field', () => {
    @Table('things')
    class Thing {
      @Column.text({ primaryKey: true }) static id;
    }
    expectMistake({ Thing }, 'Thing.id', 'not static');
  });

  it('one child by a key that is not unique', () => {
    const Thing = tableClass({
      up: Column.uint32({ references: () => Thing }),
      down: HasOne(() => Thing, 'up'),
    });
    expectMistake({ Thing }, 'Thing.down', 'to be unique');
  });

  it('a junction that can be read both ways', () => {
    const Thing = tableClass({ links: ManyToMany(() => Thing, { through: () => Link }) });
    const key = Column.uint32({ references: () => Thing });
    const Link = tableClass({ a: key, b: key }, 'links');
    expectMistake({ Thing, Link }, 'Thing.links', '`from` and `to`');
  });
});

describe('a mistake in a table names the class', () => {
  const index = { columns: ['id'] };
  const key = { columns: ['id'], references };
  it.each([
    ['needs a primary key', tableClass({ id: Column.uint32() })],
    ['Keep one', tableClass({}, 'things', { primaryKey: ['id'] })],
    ['reserved', tableClass({}, '_things')],
    ['reserved', tableClass({}, 'things', { storedName: 'SQLite_things' })],
    ['ASCII', tableClass({}, 'my things')],
    ['Parent has the same table name', tableClass({}, 'PARENTS')],
    ['Parent has the same stored name', tableClass({}, 'things', { storedName: 'Parents' })],
    ['endpoint of Parent', tableClass({}, 'many_parents')],
    ['"index"', tableClass({}, 'things', { index: [] })],
    ['"public"', tableClass({}, 'things', { access: { public: true } })],
    ['list of rights', tableClass({}, 'things', { access: { signedIn: true } })],
    ['not a column', tableClass({}, 'things', { indexes: [{ columns: ['nothing'] }] })],
    ['"id" twice', tableClass({}, 'things', { indexes: [{ columns: ['id', 'id'] }] })],
    ['declared twice', tableClass({}, 'things', { indexes: [index, index] })],
    ['declared twice', tableClass({}, 'things', { foreignKeys: [key, key] })],
    [
      'as many columns',
      tableClass({ b: Column.uint32() }, 'things', { foreignKeys: [{ columns: ['id', 'b'], references }] }),
    ],
    ['async', tableClass({}, 'things', {}, [Check('late', async () => true)])],
    ['@Table decorator', class extends Parent {}],
    ['@Table decorator', undefined],
  ])('%s', (problem, Thing) => {
    expectMistake({ Parent, Thing }, 'Thing', problem);
  });

  it.each(['transaction', 'batch', 'sql', 'then', 'constructor'])('the key %s', (key) => {
    expectMistake({ [key]: tableClass() }, 'Made', `db.${key} is reserved`);
  });

  it('two keys that give one name', () => {
    expectMistake({ Parent, parents: tableClass() }, 'Made', 'same name in the typed API');
  });

  it('two classes that give one Candid name', () => {
    expectMistake({ a: Parent, b: tableClass() }, 'Made', 'Candid types');
  });
});

it('says so when decorators are compiled the old way', () => {
  expect(failureOf(() => Column.text()({}, 'name')).message).toContain('experimentalDecorators');
});
