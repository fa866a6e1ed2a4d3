import { describe, expect, it } from 'vitest';
import { Allow, BelongsTo, caller, Column, defineSchema, Protect, Table } from 'cistern-db';
import { blockedDeleteWarnings } from '../../packages/toolchain/src/policies/blocked-deletes.ts';
import { rulesInWords } from '../../packages/schema/src/policies/words.ts';
import { fixedMomentWarnings } from '../../packages/toolchain/src/policies/fixed-moments.ts';
import { schema } from '../fixtures/teams/schema.ts';

describe('policies in words', () => {
  const words = (name) => `\n${rulesInWords(schema.tables.get(name)).join('\n')}\n`;

  it('follow relations, and name protected columns', () => {
    expect(words('issues')).toMatchInlineSnapshot(`
      "
      Anyone signed in may read a row if team.members has a row where (user is the caller).
      Anyone, signed in or not, may read a row if is_public is true.
      Anyone signed in may insert a row if team.members has a row where (user is the caller) and author is the caller.
      Anyone signed in may update a row if (author is the caller and team.members has a row where (user is the caller)) or team.members has a row where (user is the caller and role is "admin"), before and after the update.
      Anyone signed in may delete a row if (author is the caller and team.members has a row where (user is the caller)) or team.members has a row where (user is the caller and role is "admin").
      reporter_email can be read only with a grant, or if team.members has a row where (user is the caller and role is "admin").
      duplicate_id can be read only with a grant, or if team.members has a row where (user is the caller and role is "admin").
      is_featured can be given in an insert only with a grant.
      is_featured can be updated only with a grant.
      priority can be given in an insert only with a grant, or if team.members has a row where (user is the caller and role is "admin").
      priority can be updated only with a grant, or if team.members has a row where (user is the caller and role is "admin").
      "
    `);
  });

  it('cover the short forms', () => {
    expect(words('teams') + words('orders')).toMatchInlineSnapshot(`
      "
      Anyone signed in may read a row if founder is the caller.
      Anyone signed in may read a row if members has a row where (user is the caller).
      Anyone signed in may insert a row if founder is the caller.
      Anyone signed in may update a row if members has a row where (user is the caller and role is "admin"), before and after the update.
      Anyone signed in may delete a row if members has a row where (user is the caller and role is "admin").
      founder is filled from the caller, and only a grant changes it.
      A caller with no grant may own at most 20 rows.

      Anyone, signed in or not, may read any row.
      Anyone signed in may insert any row.
      Anyone signed in may update any row.
      Only a grant gives delete.
      "
    `);
  });

  it('say where case is ignored', () => {
    @Table('pages')
    @Allow('read', { path: { startsWith: 'public/', ignoreCase: true } })
    class Page {
      @Column.text({ primaryKey: true }) path;
    }
    expect(rulesInWords(defineSchema({ Page }).tables.get('pages'))[0]).toBe(
      'Anyone signed in may read a row if path starts with "public/" (ignoring case).',
    );
  });

  it('cover every kind of condition', () => {
    @Table('events')
    @Allow('read', { or: [{ not: { name: { in: ['a', 'b'] } } }, { at: { gt: new Date(0) }, parent: null }] })
    @Allow('delete', {
      data: { path: 'a.b', gte: 2 },
      parent: { name: null },
      and: [{ data: { hasKey: 'c' } }],
    })
    class Event {
      @Column.text({ primaryKey: true }) id;
      @Column.text({ nullable: true }) name;
      @Column.dateTime() at;
      @Column.json() data;
      @Column.text({ nullable: true, references: () => Event }) parent_id;
      @BelongsTo(() => Event, 'parent_id') parent;
    }
    expect(rulesInWords(defineSchema({ Event }).tables.get('events'))).toMatchInlineSnapshot(`
      [
        "Anyone signed in may read a row if not (name is one of "a", "b") or (at is more than 1970-01-01T00:00:00.000Z and parent is null).",
        "Anyone signed in may delete a row if data at a.b is at least 2 and parent.name is null and data has the key c.",
        "Only a grant gives insert, update.",
      ]
    `);
  });
});

describe("the warning that a stranger's row can block a delete", () => {
  const nothing = () => undefined;
  const ownOrder = { order: { buyer: caller } };

  function warnings({
    owner = true as boolean | string[],
    onClass = nothing,
    onKey = nothing,
    onDelete = 'cascade',
    nullable = false,
    part = (warning) => warning.split(',')[0],
  }) {
    @Table('orders')
    class Order {
      @Column.uint32({ primaryKey: true }) id;
      @Column.principal({ owner: true }) buyer;
    }
    @Table('lines')
    @onClass
    class Line {
      @Column.uint32({ primaryKey: true }) id;
      @Column.principal({ owner }) author;
      @onKey @Column.uint32({ references: () => Order, onDelete, nullable }) order_id;
      @BelongsTo(() => Order, 'order_id') order;
    }
    return blockedDeleteWarnings(defineSchema({ Order, Line })).map(part);
  }

  it('names the writes that can attach a row to any parent', () => {
    expect(warnings({})).toEqual(['By insert or update']);
    expect(warnings({ owner: ['update'], onClass: Allow('insert', ownOrder) })).toEqual(['By update']);
    expect(warnings({ owner: [], onClass: Allow('insert', { or: [ownOrder, { author: caller }] }) })).toEqual(
      ['By insert'],
    );
    expect(warnings({ onClass: Allow('delete', ownOrder), onDelete: 'restrict' })).toHaveLength(1);
  });

  it('gives a remedy that suits the key', () => {
    const remedy = (options) =>
      warnings({ ...options, part: (warning) => warning.split('delete it. ')[1] })[0];
    const start =
      "Add { order: ... } to that policy of lines, or allow the parent's owner to delete the lines that refer to it";
    expect(remedy({})).toBe(`${start}.`);
    expect(remedy({ onDelete: 'restrict' })).toBe(`${start}, with onDelete: 'cascade'.`);

    const optional = { onDelete: 'setNull', nullable: true };
    expect(remedy(optional)).toBe(
      "Add { or: [{ order_id: null }, { order: ... }] } to that policy of lines, or allow the parent's owner to update the lines that refer to it.",
    );
    const either = Allow(['insert', 'update'], { or: [{ order_id: null }, ownOrder] });
    expect(warnings({ ...optional, owner: [], onClass: either })).toEqual([]);
    expect(warnings({ ...optional, onClass: Allow('update', ownOrder) })).toEqual([]);
  });

  it('is not given where a policy prevents it', () => {
    expect(warnings({ owner: [], onClass: Allow(['insert', 'update'], ownOrder) })).toEqual([]);
    expect(warnings({ onKey: Protect(['insert', 'update'], ownOrder) })).toEqual([]);
    expect(warnings({ onClass: Allow('delete', ownOrder) })).toEqual([]);
  });
});

describe('a policy that cannot mean what it seems to', () => {
  function schemaWith(onClass, onColumn = () => undefined) {
    @Table('passes')
    @onClass
    class Pass {
      @Column.uint32({ primaryKey: true }) id;
      @Column.dateTime() until;
      @onColumn @Column.json({ nullable: true }) data;
      @Column.uint32({ nullable: true, references: () => Pass }) parent_id;
      @BelongsTo(() => Pass, 'parent_id') parent;
    }
    return defineSchema({ Pass });
  }
  const warnings = (...decorators) => fixedMomentWarnings(schemaWith(...decorators));
  const clock = new Date('2026-03-01T10:20:30.456Z');
  const warning = [expect.stringContaining('A policy of passes compares until with')];

  it('is warned of once if it holds a reading of the clock, however deep', () => {
    const deep = { or: [{ id: 1 }, { not: { parent: { id: 2, until: { lte: clock } } } }] };
    expect(warnings(Allow(['read', 'delete'], { until: { gt: clock } }))).toEqual(warning);
    expect(warnings(Allow('insert', deep))).toEqual(warning);
    expect(warnings(Allow('read'), Protect('read', { until: { gte: clock } }))).toEqual(warning);
    expect(warnings(Allow('read', { until: { lt: new Date('2026-03-01') }, id: { gt: 1 } }))).toEqual([]);
  });

  it('is refused if it looks for the caller in JSON', () => {
    expect(() => schemaWith(Allow('read', { data: { path: 'user', eq: caller } }))).toThrow(
      /only be compared with a principal column.*itself\.$/,
    );
  });
});
