// What each operation does, row by row. It throws a `Refusal`, or gives a count and the rows to return.
import { matches } from './data.ts';
import { mayInsert, mayUpdate, shown } from './policies.ts';
import { reads } from './rights.ts';
import { keyOf, MOST, referencesTo, TABLES } from './tables.ts';

/** Where several things are wrong, the canister may name any of them. */
export class Refusal {
  constructor(codes) {
    this.codes = codes;
  }
}

export function refuseIf(faults) {
  const codes = faults.filter(Boolean);
  if (codes.length > 0) throw new Refusal(codes);
}

export const reaches = (run, table, right, row) => run.rights.reaches(table, right, row, run.data);

/** Which row a policy refuses depends on the rows that it looks up, so that counts among what the request has met. */
export function deniedUnless(run, isAllowed, code = 'ACCESS_DENIED') {
  run.judged++;
  return !isAllowed && run.meet({ missing: `right ${run.judged}` }, code);
}

const visible = (run, table, filter, ...rights) =>
  run.data
    .rows(table)
    .filter(
      (row) =>
        matches(filter, shown(run, table, row)) && rights.every((right) => reaches(run, table, right, row)),
    );

const targetsOf = (run, operation) => {
  const { kind, table, filter } = operation;
  return run.use(table, visible(run, table, filter, kind, ...(reads(operation) ? ['read'] : [])));
};

const holderOf = (run, table, column, value) =>
  value === null ? undefined : run.data.rows(table).find((row) => row[column] === value);

const referrers = (run, table, row) =>
  referencesTo(table).flatMap((reference) =>
    run.data
      .rows(reference.table)
      .filter((child) => child[reference.column] === keyOf(table, row))
      .map((child) => ({ ...reference, child })),
  );

/** Stores a row in place of `old`, and gives what is wrong with it. */
function store(run, table, values, old) {
  const { unique, references = [] } = TABLES[table];
  const row = { ...values, version: run.version };
  const key = keyOf(table, row);
  const faults = [(row.budget ?? row.amount) > MOST, (row.budget ?? row.amount) < 0].map(
    (isOut) => isOut && 'INVALID_VALUE',
  );
  if (old) run.data.remove(table, old);
  if (old && keyOf(table, old) !== key) {
    for (const { child } of referrers(run, table, old)) faults.push(run.meet(child, 'STILL_REFERENCED'));
  }
  faults.push(run.meet(run.data.get(table, key), 'PRIMARY_KEY_CONFLICT'));
  if (unique) faults.push(run.meet(holderOf(run, table, unique, row[unique]), 'UNIQUE_CONFLICT'));
  run.data.put(table, row);
  for (const [column, parent] of references) {
    if (row[column] !== null && !run.data.get(parent, row[column])) {
      faults.push(run.meet({ missing: `${column} ${row[column]}` }, 'BROKEN_REFERENCE'));
    }
  }
  return { row, faults };
}

export function insert(run, { table, rows: given, conflict, returning }) {
  const { columns, key, defaults, generated, owned, references = [] } = TABLES[table];
  // Rows of a table that refers to itself may come in any order, so their references are checked at the end.
  const defers = references.some(([, parent]) => parent === table);
  const { rights } = run;
  const rival = (row) =>
    conflict.target
      ? holderOf(run, table, conflict.target, row[conflict.target])
      : run.data.get(table, keyOf(table, row));
  // The rows that it would update are read first, as far as the caller may reach them.
  for (const old of conflict?.update ? run.use(table, given.map(rival).filter(Boolean)) : [])
    run.meet(!reaches(run, table, 'update', old) && { missing: `reach of ${keyOf(table, old)}` });

  const rows = given.flatMap((values) => {
    const row = { ...Object.fromEntries(columns.map((column) => [column, null])), ...defaults, ...values };
    if (owned) row.owner ??= rights.caller;
    const forged = deniedUnless(run, mayInsert(run, table, row, Object.keys(values)));
    const old = conflict && rival(row);
    if (old) {
      run.meet(old);
      refuseIf([forged]);
      if (!conflict.update) return [];
      const isMine = reaches(run, table, 'update', old) && (!returning || reaches(run, table, 'read', old));
      refuseIf([deniedUnless(run, isMine, 'PRIMARY_KEY_CONFLICT')]);
    } else if (generated && row.id === null)
      Object.assign(row, { id: run.newKey(table, row), isGenerated: true });
    const named = old && (conflict.update.length > 0 ? conflict.update : Object.keys(values));
    const merged = old
      ? { ...old, ...Object.fromEntries(named.map((column) => [column, row[column]])) }
      : row;
    const changed = old && named.filter((column) => !key.includes(column));
    const overreach = old && deniedUnless(run, mayUpdate(run, table, old, merged, changed));
    const stored = store(run, table, merged, old);
    const unreadable = returning && deniedUnless(run, reaches(run, table, 'read', stored.row));
    const faults = [forged, unreadable, overreach, ...stored.faults];
    if (!defers || faults.some((fault) => fault && fault !== 'BROKEN_REFERENCE')) refuseIf(faults);
    // The row is given back at once, even if a later one then fails.
    if (returning)
      run.meet(shown(run, table, stored.row).isMasked && { missing: `amount ${stored.row.mark}` });
    return [stored.row];
  });
  const isDangling = (row) =>
    references.some(([column, parent]) => row[column] !== null && !run.data.get(parent, row[column]));
  refuseIf([rows.some((row) => isDangling(run.data.get(table, keyOf(table, row)))) && 'BROKEN_REFERENCE']);
  return { count: rows.length, rows };
}

function update(run, operation) {
  const { table, changes, returning } = operation;
  const named = changes.map(([column]) => column);
  const summed = changes.filter(([, how]) => how !== 'Set').map(([column]) => column);
  // Policies look up the data as it was, so every row is judged before the first is stored.
  const judged = targetsOf(run, operation).map((old) => {
    const row = { ...old };
    for (const [column, how, value] of changes) {
      if (how === 'Set') row[column] = value;
      else if (old[column] !== null) row[column] += how === 'Add' ? value : -value;
    }
    return { old, row, fault: deniedUnless(run, mayUpdate(run, table, old, row, named, summed)) };
  });
  const isUnreadableAtFirst = returning && judged.some(({ row }) => !reaches(run, table, 'read', row));
  const stored = judged.map(({ old, row }) => store(run, table, row, old));
  const failsAnyway = stored.some(({ faults }) => faults.some(Boolean));
  refuseIf([
    // A row is judged as it is given back, perhaps before the one that would have brought it into sight.
    failsAnyway && isUnreadableAtFirst && 'ACCESS_DENIED',
    ...judged.map(({ fault }) => fault),
    ...stored.flatMap(({ faults }) => faults),
    ...stored.map(({ row }) => returning && deniedUnless(run, reaches(run, table, 'read', row))),
  ]);
  return { count: stored.length, rows: stored.map(({ row }) => row) };
}

function actionOf(onDelete, behavior) {
  if (behavior === 'Restrict' || onDelete === 'restrict') return 'refuse';
  if (onDelete !== 'noAction') return onDelete;
  return behavior === 'Cascade' ? 'cascade' : 'refuse';
}

/** The count of the rows that go, with all that cascades from them. */
function removeRows(run, root, rows, behavior) {
  const doomed = new Map(rows.map((row) => [row, root]));
  const left = [];
  for (const [row, table] of doomed) {
    for (const referrer of referrers(run, table, row)) {
      const action = actionOf(referrer.onDelete, behavior);
      const cascades = action === 'cascade' && reaches(run, referrer.table, 'delete', referrer.child);
      run.use(referrer.table, [referrer.child]);
      if (cascades) doomed.set(referrer.child, referrer.table);
      else left.push({ ...referrer, action });
    }
  }
  const surviving = left.filter(({ child }) => !doomed.has(child));
  refuseIf(
    surviving.map(({ action, table, child }) => {
      if (action === 'refuse') return 'STILL_REFERENCED';
      return deniedUnless(run, action === 'setNull' && reaches(run, table, 'update', child));
    }),
  );
  for (const { table, column, child } of surviving) {
    run.data.put(table, { ...child, [column]: null, version: run.version });
  }
  for (const [row, table] of doomed) run.data.remove(table, row);
  return doomed.size;
}

function remove(run, operation) {
  const rows = targetsOf(run, operation);
  const count = removeRows(run, operation.table, rows, operation.behavior);
  // SQLite does not count what its own cascades remove.
  return { count: operation.raw ? rows.length : count, rows };
}

function pairsOf(run, { source, target }) {
  const tags = run.use('tags', visible(run, 'tags', target, 'read'));
  const notes = run.use('notes', visible(run, 'notes', source, 'read'));
  return notes.flatMap((note) => tags.map((tag) => ({ note_id: note.id, tag_name: tag.name })));
}

const linkOf = (run, pair) => run.data.get('note_tags', keyOf('note_tags', pair));

function connect(run, operation) {
  const fresh = pairsOf(run, operation).filter((pair) => !run.meet(linkOf(run, pair), true));
  for (const pair of fresh) store(run, 'note_tags', pair);
  return { count: fresh.length, rows: [] };
}

function disconnect(run, operation) {
  const links = pairsOf(run, operation).flatMap((pair) => linkOf(run, pair) ?? []);
  return { count: removeRows(run, 'note_tags', run.use('note_tags', links), 'Declared'), rows: [] };
}

function select(run, { table, filter, search }) {
  const isFound = (row) => !search || search.split(' ').every((word) => row.words.split(' ').includes(word));
  const rows = run.use(table, visible(run, table, filter, 'read').filter(isFound));
  return { count: rows.length, rows };
}

export const OPERATIONS = { insert, update, delete: remove, connect, disconnect, select };
