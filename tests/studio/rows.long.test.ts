import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { failure } from '../../packages/schema/src/errors.ts';
import { withListing } from '../../packages/studio/src/remote/listings.ts';
import { buildData } from '../data/support.ts';
import { schema } from '../fixtures/data/schema.ts';
import { schema as teamSchema } from '../fixtures/teams/schema.ts';
import { buildFixture } from '../support/build.ts';
import { install, owner, useStudios } from './support.ts';

const start = useStudios();
let canister, db, call;
beforeAll(async () => {
  canister = install(await buildData());
  db = connect(schema, canister.transport(owner));
  ({ call } = await start(canister));
});

const at = (table, id) => ({ table, key: [['id', String(id)]] });
const valuesOf = ({ values }) => Object.fromEntries(values);
const insert = (table, values) => call('insertRow', { table, values: Object.entries(values) });
const update = (place, { version }, changes, through = call) =>
  through('updateRow', { ...place, version, changes: Object.entries(changes) });

const EVERY_KIND = {
  small: '-128',
  signed: '-9223372036854775808',
  unsigned: '18446744073709551615',
  amount: '340282366920938463463374607431768211455',
  ratio: '1.2345678901234568e-300',
  price: '1234567890123456789012345678.0123456789',
  words: ' two\r\nlines ',
  state: 'old',
  flag: 'false',
  bytes: '0x00ff',
  day: '0001-02-03',
  instant: '2026-01-31T12:00:00.123456Z',
  token: '123e4567-e89b-42d3-a456-426614174000',
  document: '{"big":12345678901234567890}',
  holder: 'aaaaa-aa',
};

describe('values', () => {
  test('of every kind are written, read and found exactly', async () => {
    await insert('samples', { id: '1', ...EVERY_KIND });
    await insert('samples', { id: '2' });
    expect(valuesOf(await call('row', at('samples', 1)))).toEqual({
      id: '1',
      half: '0',
      parent_id: null,
      ...EVERY_KIND,
    });
    const empty = await call('row', at('samples', 2));
    expect(valuesOf(empty)).toMatchObject({ words: 'none given', small: null });
    for (const [column, value] of Object.entries(EVERY_KIND)) {
      const { rows } = await call('browse', {
        table: 'samples',
        conditions: [{ column, operator: 'Eq', value }],
      });
      expect(
        rows.map(({ key }) => key),
        column,
      ).toEqual([[['id', '1']]]);
    }
    await update(at('samples', 2), empty, EVERY_KIND);
    expect(valuesOf(await call('row', at('samples', 2)))).toMatchObject(EVERY_KIND);
  });

  test.each([
    'small',
    'unsigned',
    'ratio',
    'price',
    'state',
    'flag',
    'bytes',
    'day',
    'instant',
    'token',
    'document',
    'holder',
  ])('that do not fit %s name the column, and no option of a command', async (column) => {
    for (const text of ['nonsense', ''])
      await expect(insert('samples', { id: '9', [column]: text })).rejects.toEqual({
        code: 'INVALID_VALUE',
        column,
        message: expect.not.stringContaining('--'),
      });
  });

  test('that are missing name the column, even if the row gives none', async () => {
    await expect(insert('people', {})).rejects.toMatchObject({ code: 'MISSING_VALUE', column: 'full_name' });
  });

  test("that the canister's rules refuse name the column", async () => {
    await expect(insert('people', { full_name: 'a', email: 'none' })).rejects.toMatchObject({
      code: 'VALIDATION_FAILED',
      column: 'email',
    });
  });

  test('that are long are shortened in a page, and whole in a row', async () => {
    for (const id of [1, 2, 3]) await db.files.insert({ id, bytes: new Uint8Array(800_000) });
    const { rows } = await call('browse', { table: 'files' });
    expect(rows).toHaveLength(3);
    expect(rows[0]).toMatchObject({ shortened: ['bytes'], version: null });
    expect(valuesOf(await call('row', at('files', 1))).bytes).toHaveLength(1_600_002);

    for (const id of [11, 12, 13]) await db.samples.insert({ id, words: 'x'.repeat(800_000) });
    const page = await call('browse', {
      table: 'samples',
      conditions: [{ column: 'id', operator: 'Gt', value: '10' }],
    });
    expect(page.rows.map((row) => valuesOf(row).words.length)).toEqual([300, 300]);
    expect(page.next).not.toBeNull();
  });
});

describe('an edit', () => {
  test('is refused if any column of the row has changed, or the row is gone', async () => {
    const { id } = await db.people.insert({ full_name: 'first' });
    const seen = await call('row', at('people', id));
    await db.people.update({ where: { id }, set: { active: false } });
    await expect(update(at('people', id), seen, { full_name: 'second' })).rejects.toMatchObject({
      code: 'CONFLICT',
    });
    expect((await db.people.get(id)).full_name).toBe('first');
    await db.people.delete({ where: { id } });
    await expect(update(at('people', id), seen, { full_name: 'second' })).rejects.toMatchObject({
      code: 'CONFLICT',
    });
    expect((await db.metrics()).openTransactions).toBe(0);
  });

  test('is refused if the row changes just before its commit', async () => {
    const { id } = await db.people.insert({ full_name: 'first' });
    const direct = canister.transport(owner);
    const transport = {
      query: (method, arg) => direct.query(method, arg),
      async update(method, arg) {
        if (method === 'commit') await db.people.update({ where: { id }, set: { active: false } });
        return direct.update(method, arg);
      },
    };
    const racing = await start(canister, { transport });
    const seen = await call('row', at('people', id));
    await expect(update(at('people', id), seen, { full_name: 'second' }, racing.call)).rejects.toMatchObject({
      code: 'CONFLICT',
    });
    expect(await db.people.get(id)).toMatchObject({ full_name: 'first', active: false });
  });

  test('of a row with a large blob works', async () => {
    await db.files.insert({ id: 20, bytes: new Uint8Array(100_000) });
    await update(at('files', 20), await call('row', at('files', 20)), { bytes: '0x01' });
    expect([...(await db.files.get(20)).bytes]).toEqual([1]);
  });
});

describe('a delete', () => {
  const remove = (...ids) => call('deleteRows', { table: 'samples', keys: ids.map((id) => at('', id).key) });

  test('takes all of its rows or none', async () => {
    await db.samples.insertMany([{ id: 30 }, { id: 31, parent_id: 30 }]);
    await expect(remove(31, 32)).rejects.toMatchObject({ code: 'PRECONDITION_FAILED' });
    await expect(call('deleteRows', { table: 'samples', keys: [[]] })).rejects.toMatchObject({
      code: 'INVALID_QUERY',
    });
    expect(await remove(30, 31)).toEqual({ rows: 2 });
  });

  test('takes 1,000 rows, and no more', async () => {
    const ids = Array.from({ length: 1001 }, (_, index) => 1000 + index);
    await db.samples.insertMany(ids.map((id) => ({ id })));
    await expect(remove(...ids)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect(await remove(...ids.slice(1))).toEqual({ rows: 1000 });
  });
});

describe('a delete whose count could mislead', () => {
  const member = testPrincipal('member');
  const refused = { code: 'PRECONDITION_FAILED', message: expect.stringContaining('Nothing was deleted') };
  const keysOf = (rows, ...names) => rows.map((row) => names.map((name) => [name, String(row[name])]));
  let all, asMember, asOwner;
  beforeAll(async () => {
    const teams = install(await buildFixture('teams'));
    all = connect(teamSchema, teams.transport(owner));
    const remover =
      ({ call }) =>
      (table, keys) =>
        call('deleteRows', { table, keys });
    asMember = remover(await start(teams, { sender: member }));
    asOwner = remover(await start(teams));
  });
  async function teamWith(role) {
    const { id } = await all.teams.insert({ name: role });
    await all.members.insert({ team_id: id, user: member, role });
    return id;
  }

  test('takes nothing if a row is protected or gone, however many rows cascade', async () => {
    const team_id = await teamWith('member');
    const own = await all.issues.insert({ team_id, author: member, title: 'own' });
    const second = await all.issues.insert({ team_id, author: member, title: 'second' });
    const other = await all.issues.insert({ team_id, author: owner, title: 'other' });
    await all.comments.insertMany(['a', 'b'].map((text) => ({ issue_id: own.id, author: member, text })));
    await expect(asMember('issues', keysOf([own, other], 'id'))).rejects.toMatchObject(refused);
    for (const remove of [asMember, asOwner])
      await expect(remove('issues', keysOf([own, { id: 999 }], 'id'))).rejects.toMatchObject(refused);
    expect([await all.issues.count(), await all.comments.count()]).toEqual([3, 2]);
    expect(await asMember('issues', keysOf([own, second], 'id'))).toEqual({ rows: 4 });
    expect(await all.issues.select()).toMatchObject([{ title: 'other' }]);
  });

  test('judges rows with composite keys together, and takes 1,000 of them', async () => {
    const team_id = await teamWith('admin');
    const rows = Array.from({ length: 1001 }, (_, index) => ({
      team_id,
      user: testPrincipal(`user ${index}`),
      role: 'member',
    }));
    await all.members.insertMany(rows);
    const keys = keysOf([{ team_id, user: member }, ...rows], 'team_id', 'user');
    // The first of these is the row that gives the right to delete the second.
    expect(await asMember('members', keys.slice(0, 2))).toEqual({ rows: 2 });
    await expect(asOwner('members', [...keys.slice(3), keys[0]])).rejects.toMatchObject(refused);
    expect(await asOwner('members', keys.slice(2))).toEqual({ rows: 1000 });
    expect(await all.members.count({ where: { team_id } })).toBe(0);
  });
});

test('a search of an index is paged and counted', async () => {
  await db.people.insertMany(Array.from({ length: 130 }, (_, index) => ({ full_name: `Pagey ${index}` })));
  const view = { table: 'people', search: 'page' };
  const first = await call('browse', view);
  const second = await call('browse', { ...view, after: first.next });
  expect(new Set([...first.rows, ...second.rows].map((row) => valuesOf(row).id)).size).toBe(130);
  expect(second.next).toBeNull();
  expect(await call('count', { ...view, exact: false })).toMatchObject({ rows: 130, hasMore: false });
});

test('a search falls back to matching case, for a release that cannot ignore it', async () => {
  const table = { primaryKey: [], columns: [{ name: 'title', kind: 'text' }] };
  const olderCanister = async ({ filter }) => {
    if (JSON.stringify(filter).includes('IgnoreCase')) throw failure('MALFORMED_MESSAGE', 'An unknown case.');
    return { filter };
  };
  expect(await withListing(table, { conditions: [], order: [], search: 'a' }, olderCanister)).toEqual({
    filter: { AllOf: [{ AnyOf: [{ Contains: ['title', { Text: 'a' }] }] }] },
    caseCounts: true,
  });
});

test('SQL writes only once that is confirmed, however it begins, and shows principals as text', async () => {
  await db.samples.insert({ id: 40, holder: owner });
  for (const sql of [
    '/* a */ delete from samples where id = 40',
    'WITH one AS (SELECT 40) DELETE FROM samples WHERE id IN one',
  ]) {
    expect(await call('runSql', { sql, mayWrite: false })).toBeNull();
    expect((await call('explainSql', { sql })).steps.join()).toContain('SEARCH samples');
  }
  const sql = `SELECT holder FROM samples WHERE holder = '${owner}'`;
  expect(await call('runSql', { sql, mayWrite: false })).toMatchObject({
    rows: [[owner.toText()]],
    changed: null,
  });
});

test('a caller with no grant sees and edits only what the policies allow', async () => {
  const teams = install(await buildFixture('teams'));
  const all = connect(teamSchema, teams.transport(owner));
  const member = testPrincipal('member');
  const [team, other] = [
    await all.teams.insert({ name: 'ours' }),
    await all.teams.insert({ name: 'theirs' }),
  ];
  await all.members.insert({ team_id: team.id, user: member, role: 'member' });
  const issue = await all.issues.insert({
    team_id: team.id,
    author: member,
    title: 'a',
    reporter_email: 'a@example.com',
  });
  const limited = (await start(teams, { sender: member })).call;

  const { rows } = await limited('browse', { table: 'teams' });
  expect(rows.map((row) => valuesOf(row).name)).toEqual(['ours']);
  await expect(limited('row', at('teams', other.id))).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(update(at('teams', team.id), rows[0], { name: 'mine' }, limited)).rejects.toMatchObject({
    code: 'ACCESS_DENIED',
  });
  const seen = await limited('row', at('issues', issue.id));
  expect(valuesOf(seen).reporter_email).toBeNull();
  await update(at('issues', issue.id), seen, { title: 'b' }, limited);
  expect(await all.issues.get(issue.id)).toMatchObject({ title: 'b', reporter_email: 'a@example.com' });

  await expect(limited('policies')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  const policies = await (await start(teams)).call('policies');
  expect(policies.find(({ table }) => table === 'issues').rules).toContain(
    'Anyone, signed in or not, may read a row if is_public is true.',
  );
});
