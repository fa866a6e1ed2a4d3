import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import {
  BelongsTo,
  caller,
  Check,
  Column,
  defineSchema,
  HasMany,
  ManyToMany,
  maxLength,
  now,
  Table,
  Validate,
} from 'cistern-db';
import { apiKey } from '../../packages/schema/src/decorators/names.ts';
import { Point, schema } from './library.ts';

const names = (columns) => columns.map(({ name }) => name);
const table = (name) => schema.tables.get(name);
const column = (tableName, name) => table(tableName).column.get(name);
const only = (tableClass) => [...defineSchema({ Only: tableClass }).tables.values()][0];

describe('tables', () => {
  it('keeps the names in the API, on the wire and in SQLite apart', () => {
    expect([...schema.api.keys()]).toEqual([
      'authors',
      'profiles',
      'books',
      'categories',
      'shelved',
      'samples',
    ]);
    expect(schema.api.get('books')).toMatchObject({
      name: 'book',
      storedName: 'Book List',
      className: 'Book',
    });
    expect(schema.api.get('shelved')).toMatchObject({ name: 'shelvings', className: 'Shelving' });
  });

  it('makes keys plural as the types do', () => {
    const keys = 'User Category Day Address Status Box Match Settings InvoiceLine Y people';
    expect(keys.split(' ').map(apiKey).join(' ')).toBe(
      'users categories days addresses statuses boxes matches settings invoiceLines ies people',
    );
  });

  it('has keys, indexes and search columns in the order declared', () => {
    expect(names(table('shelvings').primaryKey)).toEqual(['book_id', 'category_code']);
    expect(table('book').indexes.map((index) => [names(index.columns), index.unique])).toEqual([
      [['author_id', 'title'], true],
    ]);
    expect(table('authors').indexes).toEqual([{ columns: [column('authors', 'email')], unique: true }]);
    expect(names(table('authors').searchColumns)).toEqual(['name']);
  });

  it('gives no rights but those declared', () => {
    @Table('notes', { access: { signedIn: ['insert', 'read'] } })
    class Note {
      @Column.principal({ primaryKey: true, owner: ['update'] }) by;
    }
    const everyRow = { anonymous: false };
    const ownedBy = (name) => [
      { anonymous: false, filter: { Eq: [name, { kind: 'principal', value: caller }] } },
    ];
    const none = { read: [], insert: [], update: [], delete: [] };
    expect(only(Note).rules.allowed).toEqual({
      ...none,
      read: [everyRow],
      insert: [everyRow],
      update: ownedBy('by'),
    });
    expect(table('book').rules.allowed).toEqual(none);
    expect(table('authors').rules.allowed).toEqual({ ...none, read: [{ anonymous: true }] });
    const owned = ownedBy('owner');
    expect(table('profiles').rules.allowed).toEqual({
      read: owned,
      insert: owned,
      update: owned,
      delete: owned,
    });
  });

  it('inherits columns and checks, and leaves the parent as it was', () => {
    @Table('parents', { renamedFrom: 'old' })
    @Check('first', () => true)
    class Parent {
      @Column.uint32({ primaryKey: true }) id;
      @Validate(maxLength(1)) @Column.text() name;
    }
    @Table('children')
    @Check('second', () => true)
    @Check('third', () => true)
    class Child extends Parent {
      @Column.boolean() extra;
      @Column.text({ nullable: true }) name = null;
    }
    const [parent, child] = defineSchema({ Parent, Child }).tables.values();
    expect([names(parent.columns), names(parent.checks)]).toEqual([['id', 'name'], ['first']]);
    expect([names(child.columns), names(child.checks)]).toEqual([
      ['id', 'name', 'extra'],
      ['first', 'second', 'third'],
    ]);
    expect(parent.column.get('name')).toMatchObject({
      table: 'parents',
      nullable: false,
      validators: [{ name: 'maxLength' }],
    });
    expect(child.column.get('name')).toMatchObject({ table: 'children', nullable: true, validators: [] });
    expect([parent.renamedFrom, child.renamedFrom]).toEqual(['old', undefined]);
  });
});

describe('columns', () => {
  @Table('t')
  class Options {
    @Column.int64({ primaryKey: true, autoIncrement: true }) id;
    @Column.text({ default: "it's", storedName: 'a "b" é', renamedFrom: 'c' }) text;
    @Column.text({ defaultSql: 'hex(randomblob(2))' }) sql;
    @Column.date({ default: now, storage: 'julian' }) day;
    @Column.dateTime({ createdAt: true }) created;
    @Column.dateTime({ updatedAt: true }) updated;
    @Column.decimal() narrow;
    @Column.decimal({ precision: 16, scale: 2 }) wide;
    @Column.json({ default: { from: 'now' } }) lookalike;
    @Column.json({ schema: z.object({ a: z.number().default(1) }), default: {} }) filled;
  }

  it.each([
    ['id', { kind: 'int64', default: { from: 'counter' } }],
    [
      'text',
      { storedName: 'a "b" é', renamedFrom: 'c', default: { literal: { kind: 'text', value: "it's" } } },
    ],
    ['sql', { storedName: 'sql', default: { from: 'sql', sql: 'hex(randomblob(2))' } }],
    ['day', { storage: 'julian', default: { from: 'now' } }],
    ['created', { storage: 'text', default: { from: 'now' }, updatedAt: false }],
    ['updated', { default: { from: 'now' }, updatedAt: true }],
    ['narrow', { storage: 'numeric', precision: 15 }],
    ['wide', { storage: 'blob', precision: 16, scale: 2 }],
    ['lookalike', { default: { from: 'literal', literal: { kind: 'json', value: '{"from":"now"}' } } }],
    ['filled', { default: { literal: { value: '{"a":1}' } } }],
  ])('%s', (name, expected) => {
    expect(only(Options).column.get(name)).toMatchObject(expected);
  });

  it('gives each decorator its own kind', () => {
    for (const { name, kind } of table('samples').columns) {
      expect(kind).toBe({ id: 'uuid', rounded: 'decimal' }[name] ?? name);
    }
  });

  it('has enums, computed columns, generated UUIDs and custom types', () => {
    expect(column('book', 'state')).toMatchObject({
      kind: 'text',
      values: ['draft', 'out'],
      validators: [{ native: { rule: 'oneOf', values: ['draft', 'out'] } }],
    });
    expect(column('book', 'sheets').computed).toBe('pages / 2');
    expect(column('samples', 'id')).toMatchObject({ storage: 'blob', default: { from: 'uuid' } });
    expect(column('profiles', 'home').codec.decode('1,2')).toStrictEqual(new Point(1, 2));
  });
});

describe('relations', () => {
  const summary = ({ many, target, columns, targetColumns, foreignKey }) =>
    `${names(columns)} -> ${many ? 'many' : 'one'} ${target.name} ${names(targetColumns)} ${foreignKey?.onDelete ?? '-'}`;
  const relationsOf = ({ relations }) =>
    Object.fromEntries([...relations].map(([name, relation]) => [name, summary(relation)]));

  it('leads both ways, and to the table itself', () => {
    expect(relationsOf(table('authors'))).toEqual({
      mentor: 'mentor_id -> one authors id setNull',
      profile: 'id -> one profiles author_id -',
      books: 'id -> many book author_id -',
    });
    expect(table('authors').referencedBy.map((key) => key.table.name)).toEqual([
      'authors',
      'profiles',
      'book',
    ]);
  });

  it('finds the two sides of a junction', () => {
    const relation = table('book').relations.get('categories');
    expect(summary(relation)).toBe('id -> many categories code -');
    expect([names(relation.through.sourceColumns), names(relation.through.targetColumns)]).toEqual([
      ['book_id'],
      ['category_code'],
    ]);
  });

  it('links a table to itself through a junction, given one side', () => {
    @Table('users')
    class User {
      @Column.uint32({ primaryKey: true }) id;
      @ManyToMany(() => User, { through: () => Follow, from: 'followed' }) followers;
    }
    @Table('follows')
    class Follow {
      @Column.uint32({ primaryKey: true, references: () => User }) follower;
      @Column.uint32({ primaryKey: true, references: () => User }) followed;
    }
    const { through } = defineSchema({ User, Follow }).tables.get('users').relations.get('followers');
    expect([names(through.sourceColumns), names(through.targetColumns)]).toEqual([
      ['followed'],
      ['follower'],
    ]);
  });

  it('names the parent of every foreign key', () => {
    @Table('parents', { indexes: [{ columns: ['a', 'b'], unique: true }] })
    class Parent {
      @Column.uint32({ primaryKey: true }) id;
      @Column.text({ unique: true }) a;
      @Column.text() b;
      @HasMany(() => Child, ['y', 'x']) children;
    }
    const references = () => Parent;
    @Table('children', {
      foreignKeys: [{ columns: ['y', 'x'], references, referencedColumns: ['b', 'a'], onDelete: 'cascade' }],
    })
    class Child {
      @Column.uint32({ primaryKey: true, references }) author_id;
      @Column.uint32({ references }) ArtistId;
      @Column.uint32({ references }) paid;
      @Column.uint32({ references }) paid_id;
      @Column.uint32({ references }) not_id;
      @Column.text({ references, referencedColumn: 'a' }) x;
      @Column.text() y;
      @BelongsTo(references, 'x') declared;
    }
    const [parent, child] = defineSchema({ Parent, Child }).tables.values();
    expect(relationsOf(parent)).toEqual({ children: 'b,a -> many children y,x -' });
    expect(relationsOf(child)).toEqual({
      declared: 'x -> one parents a noAction',
      author: 'author_id -> one parents id noAction',
      Artist: 'ArtistId -> one parents id noAction',
      paid_ref: 'paid -> one parents id noAction',
      paid_id_ref: 'paid_id -> one parents id noAction',
      not_id_ref: 'not_id -> one parents id noAction',
      y_x_ref: 'y,x -> one parents b,a cascade',
    });
  });
});
