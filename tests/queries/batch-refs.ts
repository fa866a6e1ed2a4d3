import { beforeAll, beforeEach, expect, it } from 'vitest';
import { openDatabase } from 'cistern-db/node';
import { ANN, fillTeams, installTeams } from '../access/teams.ts';
import { schema } from '../fixtures/teams/schema.ts';
import { fails } from '../support/failures.ts';

let db, ann, bob;
beforeAll(async () => void ({ db, ann, bob } = await installTeams()));
beforeEach(() => fillTeams(db));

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
  await fails(bob.batch(copy(4)), 'PRECONDITION_FAILED', { step: 0 });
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
    'PRECONDITION_FAILED',
  );
  await fails(
    batch((b, issue) => b.labels.insert({ name: issue.ref('id') })),
    'INVALID_VALUE',
    { column: 'name' },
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
