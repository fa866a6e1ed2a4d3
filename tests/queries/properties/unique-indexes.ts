// A plain model of unique indexes that are partial or ignore case, and of upserts by them, over the accounts of fixtures/keys.
import fc from 'fast-check';
import { attempt, refuseIf, withOutcomes } from './agree.ts';

const folded = (text) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
const exact = (value) => value;

const INDEXES = {
  handle: { column: 'handle', keyOf: folded, has: () => true },
  email: { column: 'email', keyOf: folded, has: (row) => row.left_on === null },
  seat: { column: 'seat', keyOf: exact, has: (row) => row.is_active === true },
  activeDesk: { column: 'desk', keyOf: exact, has: (row) => row.is_active === true },
  idleDesk: { column: 'desk', keyOf: exact, has: (row) => row.is_active === false },
};
const DEFAULTS = { handle: null, left_on: null, seat: null, desk: null, is_active: true, visits: 0 };

/** The rows in an index that have the value which `row` has. */
const peersOf = (rows, { column, keyOf, has }, row) =>
  rows.filter(
    (other) =>
      has(other) &&
      row[column] !== null &&
      other[column] !== null &&
      keyOf(other[column]) === keyOf(row[column]),
  );

/** Judges a row that has just been written. */
function check({ accounts }, row, form) {
  const indexes = Object.values(INDEXES);
  const clashing = indexes.filter((index) => index.has(row) && peersOf(accounts, index, row).length > 1);
  if (clashing.length === 1) {
    const [index] = clashing;
    const isRespelled = peersOf(accounts, index, row).some(
      (other) => other[index.column] !== row[index.column],
    );
    form(isRespelled ? `${index.column} in another case` : `the same ${index.column}`);
  }
  refuseIf(
    clashing.length > 0,
    'UNIQUE_CONFLICT',
    clashing.length === 1 ? { column: clashing[0].column } : {},
  );
  for (const other of accounts.filter((each) => each !== row)) {
    for (const column of ['email', 'seat', 'desk'])
      if (row[column] !== null && other[column] === row[column]) form(`the same ${column}`);
    if (row.handle && other.handle?.toLowerCase() === row.handle.toLowerCase())
      form('handle in another case');
  }
}

function insert(data, given, form) {
  data.accounts.push({ ...DEFAULTS, ...given });
  check(data, data.accounts.at(-1), form);
}

function change(data, row, values, form) {
  check(data, Object.assign(row, values), form);
}

/** The row that an insert of `given` meets in the target's index. */
function inTheWay({ accounts }, target, given, form) {
  const row = { ...DEFAULTS, ...given };
  const [peer] = peersOf(accounts, INDEXES[target], row);
  if (peer && !INDEXES[target].has(row)) return void form('a row outside its target is inserted');
  return peer;
}

const VALUES = {
  email: fc.constantFrom('a@x', 'A@x', 'b@x', 'é@x', 'É@x'),
  handle: fc.constantFrom('zoë', 'Zoë', 'ZOË', 'bo'),
  left_on: fc.constantFrom(null, '2020-01-01'),
  seat: fc.nat(2),
  desk: fc.nat(1),
  is_active: fc.constantFrom(true, false, null),
  visits: fc.nat(9),
};
const rowWith = (...columns) => fc.record(VALUES, { requiredKeys: ['email', ...columns] });
const targeted = (rowsOf) =>
  fc
    .constantFrom('handle', 'email', 'seat')
    .chain((target) => fc.tuple(fc.constant(target), rowsOf(rowWith(target))));
const several = (row) => fc.array(row, { minLength: 1, maxLength: 2 });

const writes = {
  insert: {
    given: rowWith(),
    call: (api, row) => api.accounts.insertMany([row]),
    apply: (data, row, form) => (insert(data, row, form), 1),
  },
  update: {
    given: fc.tuple(
      VALUES.email,
      fc.oneof(...Object.entries(VALUES).map(([column, value]) => fc.record({ [column]: value }))),
    ),
    call: (api, [email, set]) => api.accounts.update({ where: { email }, set }),
    apply(data, [email, set], form) {
      const rows = data.accounts.filter((row) => row.email === email);
      for (const row of rows) change(data, row, set, form);
      return rows.length;
    },
  },
  upsert: {
    weight: 2,
    given: fc.tuple(targeted(several), fc.boolean()),
    call: (api, [[target, rows], respells]) =>
      api.accounts.upsertMany(rows, { target: [target], update: respells ? [target] : undefined }),
    apply(data, [[target, rows], respells], form) {
      for (const row of rows) {
        const found = inTheWay(data, target, row, form);
        form(`an upsert by ${target} ${found ? 'updates' : 'inserts'}`);
        if (found && found[target] !== row[target])
          form(`a stored spelling ${respells ? 'changes' : 'stays'}`);
        if (found)
          change(
            data,
            found,
            respells ? { [target]: row[target] } : { ...row, [target]: found[target] },
            form,
          );
        else insert(data, row, form);
      }
      return rows.length;
    },
  },
  skipExisting: {
    given: targeted(several),
    call: (api, [target, rows]) => api.accounts.insertMany(rows, { skipExisting: [target] }),
    apply(data, [target, rows], form) {
      const before = data.accounts.length;
      for (const row of rows) {
        if (inTheWay(data, target, row, form)) form(`a row is skipped by ${target}`);
        else insert(data, row, form);
      }
      return data.accounts.length - before;
    },
  },
  upsertWithChanges: {
    given: fc.tuple(targeted(exact), VALUES.desk),
    call: (api, [[target, row], desk]) =>
      api.accounts.upsert(row, {
        target: [target],
        set: { desk },
        increment: { visits: 1 },
        returning: ['visits'],
      }),
    apply(data, [[target, row], desk], form) {
      const [found] = peersOf(data.accounts, INDEXES[target], row);
      form(`an upsert with changes ${found ? 'updates' : 'inserts'}`);
      if (found) change(data, found, { desk, visits: found.visits + 1 }, form);
      else insert(data, row, form);
      return { visits: (found ?? data.accounts.at(-1)).visits };
    },
  },
};

export const uniqueIndexes = {
  start: fc
    .array(rowWith(), { minLength: 2, maxLength: 4 })
    .map((rows) =>
      rows.reduce((data, row) => attempt(data, (copy) => insert(copy, row, () => {})).data, { accounts: [] }),
    ),
  writes,
  fill: (b, { accounts }) => [b.accounts.delete({ all: true }), b.accounts.insertMany(accounts)],
  read: (b) => [b.accounts.select({ columns: Object.keys(VALUES), orderBy: { id: 'asc' } })],
};

const BOTH = 'ok UNIQUE_CONFLICT';

export const UNIQUE_INDEX_FORMS = withOutcomes({
  'the same email': BOTH,
  'the same seat': BOTH,
  'the same desk': BOTH,
  'handle in another case': BOTH,
  'email in another case': 'UNIQUE_CONFLICT',
  'a stored spelling stays': 'ok',
  'a stored spelling changes': 'ok',
  'a row outside its target is inserted': 'ok',
  'an upsert with changes updates': BOTH,
  'an upsert with changes inserts': BOTH,
  ...Object.fromEntries(
    ['handle', 'email', 'seat'].flatMap((target) => [
      [`an upsert by ${target} updates`, BOTH],
      [`an upsert by ${target} inserts`, BOTH],
      [`a row is skipped by ${target}`, 'ok'],
    ]),
  ),
});
