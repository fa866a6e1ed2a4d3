// Nested inserts, references between the steps of a batch, and upserts with changes of their own.
import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { Column, defineSchema, HasMany, Table, uuid } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { ANN, BOB, EVE, fillTeams, installTeams } from '../access/teams.ts';
import { schema } from '../fixtures/teams/schema.ts';
import { sqlOf } from '../planner/support.ts';

let db, ann, bob, eve;
beforeAll(async () => void ({ db, ann, bob, eve } = await installTeams()));
beforeEach(() => fillTeams(db));

const fails = (call, error) => expect(call).rejects.toMatchObject(error);
const counts = () =>
  db.batch((b) => [b.teams.count(), b.members.count(), b.issues.count(), b.labels.count()]);

describe('a nested insert', () => {
  it('says what to give in place of create and connect, where there is no junction', async () => {
    await expect(db.issues.insert({ title: 'a', team: { connect: { id: 1 } } })).rejects.toThrow(
      'Give team the new row itself, or team_id for one that exists.',
    );
    await expect(db.teams.insert({ name: 'a', issues: { create: [] } })).rejects.toThrow(
      'Give issues an array of new rows.',
    );
  });

  it('stores any tree so that it reads back the same', async () => {
    let labelsMade = 0;
    const text = fc.constantFrom('a', 'é', '東京', '');
    const list = (item) => fc.array(item, { maxLength: 3 });
    const issue = fc.record({
      title: text,
      comments: list(fc.record({ text })),
      newLabels: fc.nat(2),
      connect: fc.subarray(['bug', 'fun']),
      original: fc.option(text),
    });
    const teams = list(fc.record({ name: text, issues: list(issue) }));
    const property = fc.asyncProperty(teams, fc.boolean(), async (given, inTransaction) => {
      const named = given.map((team) => ({
        ...team,
        issues: team.issues.map((each) => ({
          ...each,
          create: Array.from({ length: each.newLabels }, () => `new ${labelsMade++}`),
        })),
      }));
      const rows = named.map(({ name, issues }) => ({
        name,
        issues: issues.map(({ title, comments, create, connect, original }) => ({
          title,
          author: ANN,
          comments,
          labels: { create: create.map((label) => ({ name: label })), connect },
          duplicate: original === null ? null : { title: original, author: BOB, team_id: 2 },
        })),
      }));
      const writer = inTransaction ? await db.begin() : db;
      const made = await writer.teams.insertMany(rows, { returning: ['id'] });
      if (inTransaction) {
        await db.teams.insert({ name: 'meanwhile' });
        await writer.commit();
      }
      const stored = await db.teams.select({
        where: { id: { in: made.map(({ id }) => id) } },
        with: { issues: { with: { comments: true, labels: true, duplicate: true } } },
      });
      const asGiven = ({ title, comments, labels, duplicate }) => [
        title,
        comments.map((each) => each.text),
        labels.map((each) => each.name),
        duplicate?.title ?? null,
      ];
      expect(stored.map(({ name, issues }) => [name, issues.map(asGiven)])).toEqual(
        named.map(({ name, issues }) => [
          name,
          issues.map(({ title, comments, create, connect, original }) => [
            title,
            comments.map((each) => each.text),
            [...create, ...connect].sort(),
            original,
          ]),
        ]),
      );
    });
    await fc.assert(property, { seed: 15, numRuns: 15 });
  });

  it('takes as many statements for 500 rows as for one', () => {
    const local = openDatabase(schema);
    const team = (length) => ({
      name: 'x',
      issues: Array.from({ length }, () => ({ title: 'x', author: ANN, comments: [{ text: 'x' }] })),
    });
    const [one, many] = [1, 500].map((length) => sqlOf((b) => b.teams.insert(team(length)), local));
    expect(many).toBe(one);
    expect(local.teams.insert(team(500))).toMatchObject({ id: 1 });
    expect(local.comments.count({ where: { issue: { team_id: 1 } } })).toBe(500);
  });

  it('makes one parent of an object that several rows hold, beside rows that give the key', async () => {
    const team = { name: 'shared' };
    const rows = await db.issues.insertMany(
      [{ team }, { team_id: 2 }, { team }].map((parent) => ({ ...parent, title: 'x', author: ANN })),
      { returning: ['team_id'] },
    );
    const { id } = await db.teams.first({ where: team });
    expect(rows).toEqual([{ team_id: id }, { team_id: 2 }, { team_id: id }]);
  });

  it('is judged by the policies of every table, and is all or nothing', async () => {
    const issues = [{ title: 'first', author: EVE, labels: { connect: ['bug'] } }];
    const before = await counts();
    await fails(eve.teams.insert({ name: 'x', issues }), { code: 'ACCESS_DENIED', table: 'issues' });
    const members = [{ user: EVE, role: 'admin' }];
    await fails(
      eve.teams.insert({ name: 'x', members, issues: [{ ...issues[0], labels: [{ name: 'new' }] }] }),
      { code: 'ACCESS_DENIED', table: 'labels' },
    );
    await fails(
      eve.teams.insert({ name: 'x', members, issues: [{ ...issues[0], labels: { connect: ['none'] } }] }),
      { code: 'BROKEN_REFERENCE', table: 'labels' },
    );
    expect(await counts()).toEqual(before);
    expect(await eve.teams.insert({ name: 'x', members, issues })).toMatchObject({ founder: EVE });
    expect(await eve.labellings.count()).toBe(1);
  });

  it('cannot connect a hidden row, or tell it from a missing one', async () => {
    await db.acl.grant(EVE, [
      { table: 'labels', right: 'insert' },
      { table: 'labellings', right: 'insert' },
    ]);
    const errors = [];
    for (const id of [4, 99])
      errors.push(
        await eve.labels.insert({ name: 'x', issues: { connect: [id] } }).catch(({ message }) => message),
      );
    await db.acl.remove(EVE);
    expect(errors).toEqual([expect.stringContaining('There is no row of issues'), errors[0]]);
  });

  it('does not show, through a child, the generated key of a parent that the caller cannot read', () => {
    @Table('vaults')
    class Vault {
      @Column.uuid({ primaryKey: true, default: uuid }) id;
      @Column.principal({ owner: true }) owner;
      @HasMany(() => Receipt, 'vault_id') receipts;
    }
    @Table('receipts')
    class Receipt {
      @Column.principal({ primaryKey: true, owner: true }) owner;
      @Column.uuid({ references: () => Vault }) vault_id;
    }
    @Table('forms', { access: { signedIn: ['insert'] } })
    class Form {
      @Column.uuid({ primaryKey: true, default: uuid }) id;
      @HasMany(() => Answer, 'form_id') answers;
      @HasMany(() => Copy, 'form_id') copies;
    }
    @Table('answers', { access: { signedIn: ['insert'] } })
    class Answer {
      @Column.uuid({ primaryKey: true, references: () => Form }) form_id;
    }
    @Table('copies', { access: { signedIn: ['insert', 'read'] } })
    class Copy {
      @Column.uuid({ primaryKey: true, references: () => Form }) form_id;
    }
    const local = openDatabase(defineSchema({ Vault, Receipt, Form, Answer, Copy })).as(EVE);
    const options = { returning: false };
    expect(() => local.forms.insert({ copies: [{}] }, options)).toThrow('could not read this row of forms');
    local.forms.insert({ answers: [{}] }, options);
    const { id } = local.vaults.insert({ receipts: [{}] });
    expect(local.receipts.select()).toEqual([{ owner: EVE, vault_id: id }]);
  });

  it('names each mistake', async () => {
    const issue = { title: 'x', author: ANN };
    const itself = { ...issue, team_id: 1 };
    Object.assign(itself, { duplicate: itself });
    await fails(db.teams.insert({ name: 'x', issues: [{ author: ANN }] }), {
      code: 'MISSING_VALUE',
      table: 'issues',
      column: 'title',
    });
    await fails(db.teams.insert({ name: 'x', issues: [{ ...issue, team_id: 1 }] }), {
      code: 'INVALID_QUERY',
      column: 'team_id',
    });
    await fails(db.teams.insert({ name: 'x', issues: [{ ...issue, team: { name: 'y' } }] }), {
      code: 'INVALID_QUERY',
      column: 'team_id',
    });
    await expect(db.teams.insert({ name: 'x', issues: issue })).rejects.toThrow(
      'The rows of issues must be an array',
    );
    await expect(db.teams.upsert({ name: 'x', issues: [issue] })).rejects.toThrow('cannot hold related rows');
    await expect(db.teams.insertInChunks([{ name: 'x', issues: [issue] }])).rejects.toThrow(
      'cannot hold related rows',
    );
    await fails(db.issues.insert(itself), { code: 'LIMIT_EXCEEDED' });
  });
});

describe('a step of a batch', () => {
  const usingRefs = (b) => {
    const team = b.teams.insert({ name: 'new', issues: [{ title: 'nested', author: ANN }] });
    const first = b.issues.get(1);
    const id = team.ref('id');
    return [
      team,
      first,
      b.issues.insertMany(
        [id, 2, id].map((team_id) => ({
          team_id,
          title: first.ref('title'),
          author: ANN,
          comments: [{ text: team.ref('name') }],
        })),
      ),
      b.issues.update({ where: { id: 2 }, set: { team_id: id, duplicate_id: first.ref('duplicate_id') } }),
      b.teams.get(id, { columns: ['name'], with: { issues: { columns: ['title', 'duplicate_id'] } } }),
      b.comments.count({ where: { text: team.ref('name') } }),
    ];
  };
  const titles = ['door sticks', 'nested', 'leak in roof', 'leak in roof'];
  const expected = [3, 1, { name: 'new', issues: titles.map((title) => ({ title, duplicate_id: null })) }, 3];

  it("can use a column of an earlier step's row, as a value, in a filter and as a key", async () => {
    expect((await db.batch(usingRefs)).slice(2)).toEqual(expected);
  });

  it('can do so in a transaction, and in process', async () => {
    const tx = await db.begin();
    expect((await tx.batch(usingRefs)).slice(2)).toEqual(expected);
    await db.teams.insert({ name: 'meanwhile' });
    await tx.commit();
    const local = openDatabase(schema);
    fillTeams(local);
    expect(local.batch(usingRefs).slice(2)).toEqual(expected);
  });

  it('gets only what the caller was given', async () => {
    const copy = (id) => (b) => {
      const issue = b.issues.get(id);
      return [issue, b.secrets.insert({ text: 'copy', more: issue.ref('reporter_email') })];
    };
    expect([(await ann.batch(copy(1)))[1].more, (await bob.batch(copy(1)))[1].more]).toEqual([
      'zoe@example.com',
      null,
    ]);
    await fails(bob.batch(copy(4)), { code: 'PRECONDITION_FAILED', step: 0 });
  });

  it('names each mistake', async () => {
    const batch = (use, read = (b) => b.issues.get(1, { columns: ['id', 'duplicate_id'] })) =>
      db.batch((b) => {
        const issue = read(b);
        return [issue, use(b, issue)];
      });
    await expect(batch((b, issue) => b.teams.get(issue.ref('team_id')))).rejects.toThrow(
      'It gives id, duplicate_id',
    );
    await expect(batch((b, issue) => b.teams.get(issue.ref('duplicate_id')))).rejects.toThrow('is null');
    await expect(
      batch((b, issue) => b.teams.count({ where: { id: { in: [issue.ref('id')] } } })),
    ).rejects.toThrow('A list cannot hold a ref');
    await expect(batch((b) => b.teams.get(b.issues.get(1).ref('id')))).rejects.toThrow(
      'does not come before it',
    );
    await fails(
      batch(
        (b, issues) => b.teams.get(issues.ref('id')),
        (b) => b.issues.select(),
      ),
      { code: 'PRECONDITION_FAILED' },
    );
    await fails(
      batch((b, issue) => b.labels.insert({ name: issue.ref('id') })),
      { code: 'INVALID_VALUE', column: 'name' },
    );
    for (const name of [
      (id) => `No. ${id}`,
      (id) => 'No. ' + id,
      (id) => String(id + 1),
      (id) => JSON.stringify({ id }),
    ])
      await expect(batch((b, issue) => b.labels.insert({ name: name(issue.ref('id')) }))).rejects.toThrow(
        'The ref of id has no value until the batch runs',
      );
    let escaped;
    await batch((b, issue) => b.teams.get((escaped = issue.ref('id'))));
    await expect(db.teams.get(escaped)).rejects.toThrow('same batch');
  });
});

describe('an upsert with changes of its own', () => {
  it('agrees with a map, in and out of transactions', async () => {
    const step = fc.record({
      id: fc.integer({ min: 1, max: 3 }),
      price: fc.option(fc.nat(9), { nil: undefined }),
      by: fc.nat(5),
    });
    const property = fc.asyncProperty(
      fc.array(step, { maxLength: 6 }),
      fc.boolean(),
      async (steps, inTransaction) => {
        await db.orders.delete({ all: true });
        const model = new Map();
        const writer = inTransaction ? await eve.begin() : eve;
        for (const { id, price, by } of steps) {
          const call = writer.orders.upsert(
            { id, price, quantity: 1 },
            { increment: { quantity: by }, returning: ['price', 'quantity'] },
          );
          const old = model.get(id);
          if (!old && price === undefined) await fails(call, { code: 'MISSING_VALUE', column: 'price' });
          else
            expect(await call).toEqual(
              model.set(id, old ? { ...old, quantity: old.quantity + by } : { price, quantity: 1 }).get(id),
            );
        }
        if (inTransaction) await writer.commit();
        expect(await db.orders.count()).toBe(model.size);
      },
    );
    await fc.assert(property, { seed: 15, numRuns: 12 });
  });

  it('is judged as the update or the insert that it turns out to be', async () => {
    const set = { title: 'changed' };
    expect(await ann.issues.upsert({ id: 2 }, { set })).toMatchObject({ title: 'changed', author: BOB });
    expect(await ann.issues.upsert({ id: 2 }, { set, returning: false })).toBe(undefined);
    await fails(bob.issues.upsert({ id: 1, team_id: 1, author: BOB, title: 'x' }, { set }), {
      code: 'PRIMARY_KEY_CONFLICT',
      message: 'issues already has a row with this key.',
    });
    await fails(bob.issues.upsert({ id: 9, team_id: 2, author: BOB, title: 'x' }, { set }), {
      code: 'ACCESS_DENIED',
    });
    await expect(bob.issues.upsert({ title: 'x' }, { set })).rejects.toThrow('finds its row by id');
  });
});
