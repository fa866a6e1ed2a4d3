import { describe, expect, it } from 'vitest';
import { Allow, caller, Column, defineSchema, HasMany, Protect, skip, Table } from 'cistern-db';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { schema } from '../fixtures/teams/schema.ts';

const nothing = () => undefined;

function define({
  onClass = nothing,
  onEmail = nothing,
  onName = nothing,
  onRelation = nothing,
  access = {},
}) {
  @Table('people', { access })
  @onClass
  class Person {
    @Column.uint32({ primaryKey: true, autoIncrement: true }) id;
    @Column.uint32({ nullable: true, references: () => Person }) boss_id;
    @Column.principal() user;
    @Column.oneOf(['a', 'b']) role;
    @onEmail @Column.text({ nullable: true }) email;
    @onName @Column.text() name;
    @Column.text({ nullable: true, computed: 'lower("EMAIL")' }) folded;
    @onRelation @HasMany(() => Person, 'boss_id') staff;
  }
  return defineSchema({ Person });
}

describe('a mistake in a policy is named', () => {
  it.each([
    [{ onClass: Allow('write', {}) }, 'each right of @Allow must be one of'],
    [{ onClass: Allow([], {}) }, 'at least one right'],
    [{ onClass: Allow('read', undefined) }, 'the filter of @Allow is undefined'],
    [{ onClass: Allow('read', { user: undefined }) }, 'The filter on user is undefined'],
    [{ onClass: Allow('read', { staff: { some: { usr: caller } } }) }, 'no column "usr"'],
    [{ onClass: Allow('read', { user: caller, role: skip }) }, 'A policy cannot hold skip'],
    [{ onClass: Allow('read', { or: [{ staff: { some: { id: { gt: skip } } } }] }) }, 'cannot hold skip'],
    [{ onName: Protect('update', skip) }, '@Protect is not valid. A policy cannot hold skip'],
    [{ onClass: Allow('update', { folded: { eq: 'x', ignoreCase: true } }) }, 'cannot name folded'],
    [{ onClass: Allow('read', { role: 'c' }) }, 'must be one of a, b'],
    [{ onClass: Allow('read', { name: caller }) }, 'people.name must be a string'],
    [{ onClass: Allow('read', {}, { anonymus: true }) }, 'no option "anonymus"'],
    [{ onClass: Allow(['read', 'insert'], {}, { anonymous: true }) }, 'can only be allowed to read'],
    [{ onClass: Allow('update', { folded: 'x' }) }, 'cannot name folded, which is computed'],
    [{ onClass: Allow('insert', { id: 1 }) }, 'cannot name id'],
    [{ onName: Protect('read') }, 'Person.name: a column that is protected from read is null'],
    [{ onName: Protect('delete') }, 'each right of @Protect must be one of read, insert, update'],
    [{ onName: Protect('update', {}) }, 'protects nothing'],
    [{ onName: Protect('update'), onEmail: Protect('read') }, 'Person.folded: it is computed from email'],
    [{ onRelation: Protect('read') }, '@Protect needs a @Column'],
    [{ access: { rowsPerOwner: 5 } }, 'rowsPerOwner needs an owner column'],
    [{ access: { rowsPerOwner: 0 } }, 'a whole number from 1'],
  ])('%#', (parts, message) => {
    expect(() => generateMigration(define(parts), [])).toThrow(message);
  });
});

it('a class keeps the policies and the protections that it inherits', () => {
  @Allow('read', { user: caller })
  class Base {
    @Column.principal({ primaryKey: true }) user;
    @Protect('update') @Column.text() name;
  }
  @Table('derived')
  class Derived extends Base {
    @Column.text({ unique: true }) name = '';
  }
  const { rules } = defineSchema({ Derived }).tables.get('derived');
  expect([rules.allowed.read.length, [...rules.protected.update.keys()].map(({ name }) => name)]).toEqual([
    1,
    ['name'],
  ]);
});

it("a column by which a policy finds the caller's rows gets an index", () => {
  expect(generateMigration(schema, []).sql).toMatch(/CREATE INDEX \S+ ON "?members"? \("?user"?\)/);
});
