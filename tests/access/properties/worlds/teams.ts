// tests/fixtures/teams on the built canister, with its policies written out again for the model.
import { caller } from 'cistern-db';
import { connect, connectFunctions } from 'cistern-db/client';
import { functions } from '../../../fixtures/teams/served-functions.ts';
import { servedSchema as schema } from '../../../fixtures/teams/served-schema.ts';
import { times } from '../../../support/lists.ts';
import { ROOT } from '../model/sight.ts';
import { attempt } from '../send.ts';
import { FORMER_READER, installServed, transportOf } from './teams-canister.ts';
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
  files: {
    allow: [[['read', 'insert', 'update', 'delete'], { team: member }]],
    protect: {
      bytes: { read: { team: admin } },
      copies: { read: { team: admin } },
      removed: { read: { team: admin } },
    },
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
  'files.team_id': TEAMS,
  'files.id': ISSUES,
  'files.name': LABELS,
  'files.handle': ['red', 'RED', 'fox', 'Fox', 'den', 'a', 'b', 'c', 'd', 'e', 'f', 'g'],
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
  files: 6,
};

const GRANTS = ['secrets', 'issues', 'members', 'comments', 'teams', 'files'].flatMap((table) =>
  ['update', 'insert', 'delete', 'read'].map((right) => `${right}:${table}`),
);

/** Seeds take these in turn, so that a short run has each. The last two write rows that they cannot read. */
const CALLERS = [
  ...times(6, () => 'person'),
  ...times(3, () => 'grantee'),
  'anonymous',
  'formerReader',
  'operator',
  'update:secrets',
  'insert:secrets',
];

/** Leaves every counter at the same key, whatever the rows that follow. */
function resetCounters(b) {
  const [id, author] = [LAST_KEY, ANONYMOUS.principal];
  return [
    ...['teams', 'issues', 'comments', 'orders', 'files'].map(
      (name) => b.sql.execute`UPDATE sqlite_sequence SET seq = 0 WHERE name = ${name}`,
    ),
    b.teams.insertMany([{ id, name: '' }]),
    b.issues.insertMany([{ id, team_id: id, author, title: '' }]),
    b.comments.insertMany([{ id, issue_id: id, text: '' }]),
    b.orders.insertMany([{ id, price: 0, quantity: 0 }]),
    b.files.insertMany([{ id, team_id: id, name: '' }]),
    b.teams.delete({ all: true }),
    b.orders.delete({ all: true }),
  ];
}

export async function teamsWorld(tally) {
  const { canister, operator } = await installServed();
  const root = connect(schema, operator);
  const grantees = new Map();
  const clientOf = (who, keepsPlans) => connect(schema, transportOf(canister, who, keepsPlans, tally));

  /** Makes the two databases differ outside the caller's tables too, and gives all that the caller then needs. */
  async function sessionOf(who, keepsPlans, isSecond) {
    await connectFunctions(functions, operator).fillVault(isSecond ? 'red' : 'fox');
    const another = await root.begin();
    await another.labels.delete({ where: { name: 'none' } });
    await another[isSecond ? 'commit' : 'rollback']();
    const transport = transportOf(canister, who, keepsPlans, tally);
    const client = connect(schema, transport);
    const position = (await attempt(() => client.files.changes())).results?.next;
    return {
      schema,
      transport,
      client,
      functions: connectFunctions(functions, transport),
      position,
      anothersTransaction: another.id,
    };
  }

  /** A member, an admin or an outsider as the data has it, the anonymous principal, or one of these with grants. */
  async function chooseCaller(random) {
    const kind = CALLERS[random.seed % CALLERS.length];
    if (kind === 'anonymous') return ANONYMOUS;
    if (kind === 'formerReader') return FORMER_READER;
    const person = random.pick(PEOPLE);
    const grantsOf = { person: [], grantee: [random.pick(GRANTS)], operator: [...ROOT.grants, 'operate'] };
    const grants = grantsOf[kind] ?? [kind];
    if (grantees.get(person)) await root.acl.remove(person.principal);
    for (const [right, table] of grants.map((each) => each.split(':')))
      await root.acl.grant(person.principal, [table ? { table, right } : right]);
    grantees.set(person, grants.length > 0);
    return { ...person, grants };
  }

  const settings = { schema, rules, domains, weights, breakable: 'details', hasTransactions: true };
  return worldOf({ ...settings, root, resetCounters, clientOf, sessionOf, chooseCaller });
}
