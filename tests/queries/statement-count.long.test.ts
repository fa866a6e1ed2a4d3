// The built canister does not count its statements, so this goes by cost. One more planned statement has a price, and a call
// that took a statement for each row could not keep a row below it.
import { testPrincipal } from 'cistern-db/testing';
import { connect } from 'cistern-db/client';
import { beforeAll, expect, it } from 'vitest';
import { ANN, fillTeams, installTeams, ROOT } from '../access/teams.ts';
import { schema } from '../fixtures/teams/schema.ts';
import { times } from '../support/lists.ts';

const [FEW, MANY] = [20, 120];
let db, canister, statement;

async function costOf(work) {
  let cost = 0;
  const metered = (mode) => async (method, bytes) => {
    const { reply, instructions } = canister[mode](method, bytes, { sender: ROOT });
    cost += Number(instructions);
    return reply;
  };
  await work(
    connect(schema, { ...canister.transport(ROOT), query: metered('query'), update: metered('update') }),
  );
  return cost;
}

/** What each more of something adds to the cost of a call that has run before. */
async function costOfEach([few, many], call) {
  const costs = [];
  for (const count of [few, few, many, many]) costs.push(await costOf((api) => call(api, count)));
  return (costs[3] - costs[1]) / (many - few);
}

beforeAll(async () => {
  ({ db, canister } = await installTeams());
  await fillTeams(db);
  await db.teams.insertMany(times(MANY, () => ({ name: 'x', issues: [{ title: 'stable', author: ANN }] })));
  // The ref keeps the batch in JavaScript, and the write lets the canister keep its plan.
  statement = await costOfEach([10, 30], (api, count) =>
    api.batch((b) => {
      const team = b.teams.upsert({ id: 1, name: 'one' });
      return [team, b.teams.get(team.ref('id')), ...times(count, () => b.orders.exists())];
    }),
  );
});

const READS = {
  'a computed value': (api, limit) => api.teams.select({ compute: { n: { count: 'issues' } }, limit }),
  "an order by a parent's column": (api, limit) =>
    api.issues.page({ orderBy: { team: { name: 'asc' } }, limit }),
  'a search in a relation': (api, limit) =>
    api.teams.select({ where: { issues: { some: { search: 'stable' } } }, limit }),
  'marking matches': (api, limit) =>
    api.issues.select({ search: { text: 'sta', prefix: true }, highlight: ['title'], limit }),
};

it.each(Object.keys(READS))('%s takes no statement for each row', async (name) => {
  expect(await costOfEach([FEW, MANY], READS[name])).toBeLessThan(statement);
});

it('nesting adds no statement for each row to what plain inserts take', async () => {
  const member = (index, more) => ({ user: testPrincipal(`${index}`), role: 'member', ...more });
  const costOfRow = (call) => costOfEach([FEW, MANY], call);
  let made = 0;
  const ofTeam = await costOfRow((api, count) =>
    api.teams.insertMany(
      times(count, () => ({ name: 'x' })),
      { returning: ['id'] },
    ),
  );
  const ofMember = await costOfRow((api, count) =>
    api.members.insertMany(times(count, () => member(made++, { team_id: 1 }))),
  );
  const ofChild = await costOfRow((api, count) =>
    api.teams.insert({ name: 'x', members: times(count, member) }),
  );
  const ofPair = await costOfRow((api, count) =>
    api.members.insertMany(times(count, (index) => member(index, { team: { name: 'x' } }))),
  );
  expect(ofChild - ofMember).toBeLessThan(statement);
  expect(ofPair - ofMember - ofTeam).toBeLessThan(statement);
});
