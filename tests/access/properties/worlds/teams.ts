// tests/fixtures/teams on the built canister, with its policies written out again for the model.
import { caller } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { METHODS } from '../../../../packages/protocol/src/methods/service.ts';
import { schema } from '../../../fixtures/teams/schema.ts';
import { buildFixture } from '../../../support/build.ts';
import { ANONYMOUS, LAST_KEY, PEOPLE, worldOf } from './world.ts';

const member = { members: { some: { user: caller } } };
const admin = { members: { some: { user: caller, role: 'admin' } } };
const NEVER = { or: [] };
const EVERYONE = [['read'], {}, { anonymous: true }];

const rules = {
  teams: {
    allow: [
      [['read'], member],
      [['update', 'delete'], admin],
      [['read', 'insert'], { founder: caller }],
    ],
  },
  members: {
    allow: [
      [['read'], { team: member }],
      [['insert'], { user: caller, team: { founder: caller, members: { none: {} } } }],
      [['insert', 'update', 'delete'], { team: admin }],
      [['delete'], { user: caller }],
    ],
    protect: { salary: { read: { or: [{ user: caller }, { team: admin }] } } },
  },
  issues: {
    allow: [
      [['read'], { team: member }],
      [['read'], { is_public: true }, { anonymous: true }],
      [['insert'], { team: member, author: caller }],
      [['update', 'delete'], { or: [{ author: caller, team: member }, { team: admin }] }],
    ],
    protect: {
      reporter_email: { read: { team: admin } },
      duplicate_id: { read: { team: admin } },
      is_featured: { insert: NEVER, update: NEVER },
      priority: { insert: { team: admin }, update: { team: admin } },
    },
  },
  comments: {
    allow: [
      [['read', 'insert'], { issue: { team: member } }],
      [['delete'], { issue: { team: admin } }],
      [['update', 'delete'], { author: caller }],
    ],
  },
  labels: { allow: [EVERYONE] },
  labellings: { allow: [[['read', 'insert', 'delete'], { issue: { team: member } }]] },
  secrets: { allow: [[['read', 'insert', 'update', 'delete'], { owner: caller }]] },
  orders: {
    allow: [EVERYONE, [['insert', 'update'], {}]],
    compute: ({ price, quantity }) => ({ total: price * quantity }),
  },
};

const TEAMS = [1, 2, 3, 4];
const ISSUES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const LABELS = ['red', 'fox', 'den', 'red fox'];

/** The order of the first two in a search for both words could follow how rare each word is. */
const TEXTS = [
  'red red fox',
  'red fox fox',
  'red red fox',
  'red fox fox',
  'red',
  'fox',
  'red den',
  'den fox',
];

const domains = {
  'issues.title': TEXTS,
  'secrets.text': TEXTS,
  'teams.id': TEAMS,
  'members.team_id': TEAMS,
  'issues.team_id': TEAMS,
  'issues.id': ISSUES,
  'issues.duplicate_id': ISSUES,
  'issues.is_public': [false, false, true],
  'comments.issue_id': ISSUES,
  'labellings.issue_id': ISSUES,
  'labellings.label': LABELS,
  'labels.name': LABELS,
  'orders.price': [1, 2, 100_000],
  'orders.quantity': [1, 2, 100_000],
};

const weights = {
  teams: 2,
  members: 4,
  issues: 8,
  comments: 2,
  labels: 1,
  labellings: 1,
  secrets: 2,
  orders: 0.3,
};

const GRANTS = ['secrets', 'issues', 'members', 'comments', 'teams'].flatMap((table) =>
  ['update', 'insert', 'delete', 'read'].map((right) => `${right}:${table}`),
);

/** Leaves every counter at the same key, whatever the rows that follow. */
function resetCounters(b) {
  const [id, author] = [LAST_KEY, ANONYMOUS.principal];
  return [
    ...['teams', 'issues', 'comments', 'orders'].map(
      (name) => b.sql.execute`UPDATE sqlite_sequence SET seq = 0 WHERE name = ${name}`,
    ),
    b.teams.insertMany([{ id, name: '' }]),
    b.issues.insertMany([{ id, team_id: id, author, title: '' }]),
    b.comments.insertMany([{ id, issue_id: id, text: '' }]),
    b.orders.insertMany([{ id, price: 0, quantity: 0 }]),
    b.teams.delete({ all: true }),
    b.orders.delete({ all: true }),
  ];
}

/** JavaScript cannot answer a call in so few instructions. */
const SHORTCUT_INSTRUCTIONS = 400_000;

export async function teamsWorld(tally) {
  const operator = testPrincipal('root');
  const host = new LocalHost({ pageCharges: false });
  const canister = host.install((await buildFixture('teams')).wasm, { arg: initArg([operator]) });
  const root = connect(schema, canister.transport(operator));
  const grantees = new Map();

  /** A query call keeps no plan. With `keepsPlans`, reads are update calls, and so come to have shortcuts. */
  function clientOf({ principal: sender }, keepsPlans) {
    const send = (mode) => async (method, bytes) => {
      const { reply, instructions } = canister[mode](method, bytes, { sender, fromCanister: true });
      if (method.startsWith(METHODS.batch.name))
        tally(`${mode} calls${instructions < SHORTCUT_INSTRUCTIONS ? ' by a shortcut' : ''}`);
      return reply;
    };
    const update = send('update');
    const kept = (method, bytes) =>
      update(method === METHODS.batchQuery.name ? METHODS.batch.name : method, bytes);
    return connect(schema, { update, query: keepsPlans ? kept : send('query') });
  }

  /** A member, an admin or an outsider as the data has it, the anonymous principal, or one of these with a grant. */
  async function chooseCaller(random) {
    const kind = random.weighted({ person: 6, anonymous: 1, grantee: 5 });
    if (kind === 'anonymous') return ANONYMOUS;
    const person = random.pick(PEOPLE);
    const grants =
      kind === 'person' ? [] : [random.chance(0.4) ? random.pick(GRANTS.slice(0, 2)) : random.pick(GRANTS)];
    if (grantees.get(person)) await root.acl.remove(person.principal);
    for (const [right, table] of grants.map((grant) => grant.split(':')))
      await root.acl.grant(person.principal, [{ table, right }]);
    grantees.set(person, grants.length > 0);
    return { ...person, grants };
  }

  const settings = { schema, rules, domains, weights, breakable: 'details', hasTransactions: true };
  return worldOf({ ...settings, root, resetCounters, clientOf, chooseCaller });
}
