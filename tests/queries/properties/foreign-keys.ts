// A plain model of `onUpdate`, deferred keys, and a set-null that keeps the tenant, over the orgs of fixtures/keys.
import fc from 'fast-check';
import { expect } from 'vitest';
import { refuseIf, withOutcomes } from './agree.ts';

const CODES = ['a', 'b', 'c', 'd'];
const code = fc.constantFrom(...CODES);
const number = fc.constantFrom(1, 2);
const agent = fc.record({ org: code, number });

const hasOrg = (data, sought) => data.orgs.some((org) => org.code === sought);
const agentAt = (data, { org, number }) =>
  data.agents.find((row) => row.org === org && row.number === number);
const ticketsOf = (data, { org, number }) =>
  data.tickets.filter((row) => row.org === org && row.agent === number);
const having = (rows, column, value) => rows.filter((row) => row[column] === value);

function remove(data, table, rows) {
  data[table] = data[table].filter((row) => !rows.includes(row));
  return rows.length;
}

function moveAgent(data, row, to, form) {
  for (const ticket of ticketsOf(data, row)) {
    form(row.org === to.org ? 'onUpdate cascades' : 'onUpdate cascades to the tenant');
    Object.assign(ticket, { org: to.org, agent: to.number });
  }
  Object.assign(row, to);
  data.agents.sort((a, b) => a.org.localeCompare(b.org) || a.number - b.number);
}

function removeAgents(data, rows, form) {
  for (const ticket of rows.flatMap((row) => ticketsOf(data, row))) {
    form('set-null keeps the tenant');
    ticket.agent = null;
  }
  return remove(data, 'agents', rows);
}

function addOrg(data, code, form) {
  refuseIf(hasOrg(data, code), 'PRIMARY_KEY_CONFLICT');
  if (having(data.leases, 'org', code).length > 0) form('a parent comes after its child');
  data.orgs = [...data.orgs, { code }].sort((a, b) => a.code.localeCompare(b.code));
}

const writes = {
  addOrg: {
    weight: 3,
    given: code,
    call: (api, code) => api.orgs.insert({ code }),
    apply: (data, code, form) => (addOrg(data, code, form), { code }),
  },
  renameOrg: {
    weight: 3,
    given: fc.tuple(code, fc.constantFrom(...CODES, 'y', 'z')),
    call: (api, [from, to]) => api.orgs.update({ where: { code: from }, set: { code: to } }),
    apply(data, [from, to], form) {
      if (!hasOrg(data, from) || from === to) return Number(hasOrg(data, from));
      addOrg(data, to, form);
      if (having(data.badges, 'sponsor', from).length > 0) {
        form('onUpdate restricts');
        refuseIf(true, 'STILL_REFERENCED');
      }
      for (const row of having(data.agents, 'org', from)) {
        if (ticketsOf(data, row).length > 0) form('onUpdate cascades twice');
        moveAgent(data, row, { ...row, org: to }, () => {});
      }
      for (const badge of having(data.badges, 'issuer', from)) {
        form('onUpdate sets null');
        badge.issuer = null;
      }
      if (having(data.leases, 'org', from).length > 0) form("a deferred key's parent is renamed");
      return remove(data, 'orgs', having(data.orgs, 'code', from));
    },
  },
  deleteOrg: {
    weight: 3,
    given: fc.tuple(code, fc.constantFrom('declared', 'declared', 'restrict', 'cascade')),
    call: (api, [code, behavior]) => api.orgs.delete({ where: { code }, behavior }),
    apply(data, [code, behavior], form) {
      if (!hasOrg(data, code)) return 0;
      const [agents, leases] = [data.agents, data.leases].map((rows) => having(rows, 'org', code));
      const badges = data.badges.filter(({ issuer, sponsor }) => issuer === code || sponsor === code);
      remove(data, 'orgs', having(data.orgs, 'code', code));
      if (behavior === 'cascade')
        return (
          1 +
          removeAgents(data, agents, form) +
          remove(data, 'leases', leases) +
          remove(data, 'badges', badges)
        );
      refuseIf(agents.length + badges.length > 0, 'STILL_REFERENCED');
      if (leases.length > 0) form("a deferred key's parent is deleted");
      refuseIf(leases.length > 0 && behavior === 'restrict', 'STILL_REFERENCED');
      return 1;
    },
  },
  moveAgent: {
    weight: 3,
    given: fc.tuple(
      agent,
      fc.oneof(fc.record({ org: code }), fc.record({ number: fc.constantFrom(1, 2, 3) })),
    ),
    call: (api, [where, set]) => api.agents.update({ where, set }),
    apply(data, [where, set], form) {
      const [row, to] = [agentAt(data, where), { ...where, ...set }];
      if (!row || row === agentAt(data, to)) return row ? 1 : 0;
      const isTaken = agentAt(data, to) !== undefined;
      moveAgent(data, row, to, form);
      refuseIf(isTaken, 'PRIMARY_KEY_CONFLICT');
      refuseIf(!hasOrg(data, to.org), 'BROKEN_REFERENCE');
      return 1;
    },
  },
  deleteAgents: {
    weight: 2,
    given: fc.tuple(number, fc.constantFrom('declared', 'declared', 'restrict')),
    call: (api, [number, behavior]) => api.agents.delete({ where: { number }, behavior }),
    apply(data, [number, behavior], form) {
      const rows = having(data.agents, 'number', number);
      const isReferred = rows.some((row) => ticketsOf(data, row).length > 0);
      const count = removeAgents(data, rows, form);
      refuseIf(isReferred && behavior === 'restrict', 'STILL_REFERENCED');
      return count;
    },
  },
  putLease: {
    weight: 3,
    given: fc.record({ id: fc.nat(2), org: code }),
    call: (api, lease) => api.leases.upsertMany([lease]),
    apply(data, lease, form) {
      if (!hasOrg(data, lease.org)) form('a child comes before its parent');
      data.leases = [...data.leases.filter(({ id }) => id !== lease.id), { ...lease }].sort(
        (a, b) => a.id - b.id,
      );
      return 1;
    },
  },
  deleteLeases: {
    given: code,
    call: (api, org) => api.leases.delete({ where: { org } }),
    apply: (data, org) => remove(data, 'leases', having(data.leases, 'org', org)),
  },
};

const numbered = (rows) => rows.map((row, id) => ({ id, ...row }));
const AGENTS = ['a', 'b'].flatMap((org) => [1, 2].map((number) => ({ org, number })));
const someOrg = fc.constantFrom(null, 'a', 'b');

/** The org `c` has only leases, and `d` is missing. */
const start = fc
  .record({
    agents: fc.subarray(AGENTS, { minLength: 2 }),
    badges: fc.array(fc.record({ issuer: someOrg, sponsor: fc.constantFrom(null, null, 'b') }), {
      maxLength: 2,
    }),
    leases: fc.array(fc.record({ org: fc.constantFrom('a', 'c', 'c') }), { maxLength: 3 }),
  })
  .map(({ agents, badges, leases }) => ({
    orgs: ['a', 'b', 'c'].map((code) => ({ code })),
    agents,
    tickets: numbered([
      ...agents.map(({ org, number }) => ({ org, agent: number })),
      { org: 'a', agent: null },
    ]),
    badges: numbered(badges),
    leases: numbered(leases),
  }));

const COLUMNS = {
  orgs: ['code'],
  agents: ['org', 'number'],
  tickets: ['id', 'org', 'agent'],
  badges: ['id', 'issuer', 'sponsor'],
  leases: ['id', 'org'],
};
const TABLES = Object.keys(COLUMNS);

export const foreignKeys = {
  start,
  writes,
  fill: (b, data) => [
    ...TABLES.toReversed().map((table) => b[table].delete({ all: true })),
    ...TABLES.map((table) => b[table].insertMany(data[table])),
  ],
  read: (b) => TABLES.map((table) => b[table].select({ columns: COLUMNS[table] })),
  atEnd(data, form) {
    form('the end');
    const isBroken = data.leases.some(({ org }) => !hasOrg(data, org));
    refuseIf(isBroken, 'BROKEN_REFERENCE', { message: expect.stringContaining('a row of orgs') });
  },
};

export const FOREIGN_KEY_FORMS = withOutcomes({
  'onUpdate cascades': 'ok PRIMARY_KEY_CONFLICT',
  'onUpdate cascades to the tenant': 'ok BROKEN_REFERENCE',
  'onUpdate cascades twice': 'ok',
  'onUpdate sets null': 'ok',
  'onUpdate restricts': 'STILL_REFERENCED',
  'set-null keeps the tenant': 'ok STILL_REFERENCED',
  'a child comes before its parent': 'ok',
  'a parent comes after its child': 'ok',
  "a deferred key's parent is renamed": 'ok',
  "a deferred key's parent is deleted": 'ok STILL_REFERENCED',
  'the end': 'ok BROKEN_REFERENCE',
});
