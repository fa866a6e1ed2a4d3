import { beforeAll, beforeEach, expect, it } from 'vitest';
import { Column, defineSchema, HasMany, Table, uuid } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { ANN, EVE, fillTeams, installTeams } from '../access/teams.ts';
import { schema } from '../fixtures/teams/schema.ts';
import { sqlOf } from '../planner/support.ts';
import { fails } from '../support/failures.ts';

let db, eve;
beforeAll(async () => void ({ db, eve } = await installTeams()));
beforeEach(() => fillTeams(db));

const counts = () =>
  db.batch((b) => [b.teams.count(), b.members.count(), b.issues.count(), b.labels.count()]);

it('says what to give in place of create and connect, where there is no junction', async () => {
  await expect(db.issues.insert({ title: 'a', team: { connect: { id: 1 } } })).rejects.toThrow(
    'Give team the new row itself, or team_id for one that exists.',
  );
  await expect(db.teams.insert({ name: 'a', issues: { create: [] } })).rejects.toThrow(
    'Give issues an array of new rows.',
  );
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
  await fails(eve.teams.insert({ name: 'x', issues }), 'ACCESS_DENIED', { table: 'issues' });
  const members = [{ user: EVE, role: 'admin' }];
  await fails(
    eve.teams.insert({ name: 'x', members, issues: [{ ...issues[0], labels: [{ name: 'new' }] }] }),
    'ACCESS_DENIED',
    { table: 'labels' },
  );
  await fails(
    eve.teams.insert({ name: 'x', members, issues: [{ ...issues[0], labels: { connect: ['none'] } }] }),
    'BROKEN_REFERENCE',
    { table: 'labels' },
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
  await fails(db.teams.insert({ name: 'x', issues: [{ author: ANN }] }), 'MISSING_VALUE', {
    table: 'issues',
    column: 'title',
  });
  await fails(db.teams.insert({ name: 'x', issues: [{ ...issue, team_id: 1 }] }), 'INVALID_QUERY', {
    column: 'team_id',
  });
  await fails(db.teams.insert({ name: 'x', issues: [{ ...issue, team: { name: 'y' } }] }), 'INVALID_QUERY', {
    column: 'team_id',
  });
  await expect(db.teams.insert({ name: 'x', issues: issue })).rejects.toThrow(
    'The rows of issues must be an array',
  );
  await expect(db.teams.upsert({ name: 'x', issues: [issue] })).rejects.toThrow('cannot hold related rows');
  await expect(db.teams.insertInChunks([{ name: 'x', issues: [issue] }])).rejects.toThrow(
    'cannot hold related rows',
  );
  await fails(db.issues.insert(itself), 'LIMIT_EXCEEDED');
});
