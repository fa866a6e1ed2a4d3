// What each operation does, row by row. It throws a `Refusal`, or gives a count and the rows to return.
import { matches } from './data.ts';
import { reads } from './rights.ts';
import { keyOf, MOST, referencesTo, TABLES } from './tables.ts';

/** Where several things are wrong, the canister may name any of them. */
export class Refusal {
  constructor(codes) {
    this.codes = codes;
  }
}

function refuseIf(faults) {
  const codes = faults.filter(Boolean);
  if (codes.length > 0) throw new Refusal(codes);
}

const visible = (run, table, filter, ...rights) =>
  run.data
    .rows(table)
    .filter((row) => matches(filter, row) && rights.every((right) => run.rights.reaches(table, right, row)));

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
  const { unique, references = [], owned } = TABLES[table];
  const row = { ...values, version: run.version };
  const key = keyOf(table, row);
  const faults = [(row.budget ?? row.amount) > MOST, (row.budget ?? row.amount) < 0].map(
    (isOut) => isOut && 'INVALID_VALUE',
  );
  if (old && owned && row.owner !== old.owner && !run.rights.isGranted(table, 'update')) {
    faults.push('ACCESS_DENIED');
  }
  if (old) run.data.remove(table, old);
  if (old && keyOf(table, old) !== key) {
    for (const { child } of referrers(run, table, old)) faults.push(run.meet(child, 'STILL_REFERENCED'));
  }
  faults.push(run.meet(run.data.get(table, key), 'PRIMARY_KEY_CONFLICT'));
  if (unique) faults.push(run.meet(holderOf(run, table, unique, row[unique]), 'UNIQUE_CONFLICT'));
  run.data.put(table, row);
  for (const [column, parent] of references) {
    if (row[column] !== null && !run.data.get(parent, row[column])) {
      faults.push(run.meet({ missing: column }, 'BROKEN_REFERENCE'));
    }
  }
  return { row, faults };
}

/** The owner decides who may read a row, so setting it in one that the caller cannot read would uncover that row. */
const uncovers = ({ rights }, table, named, old) =>
  TABLES[table].owned && named.includes('owner') && !rights.reaches(table, 'read', old) && 'ACCESS_DENIED';

function insert(run, { table, rows: given, conflict, returning }) {
  const { columns, defaults, generated, owned, references = [] } = TABLES[table];
  // Rows of a table that refers to itself may come in any order, so their references are checked at the end.
  const defers = references.some(([, parent]) => parent === table);
  const { rights } = run;
  const rival = (row) =>
    conflict.target
      ? holderOf(run, table, conflict.target, row[conflict.target])
      : run.data.get(table, keyOf(table, row));
  if (conflict?.update) run.use(table, given.map(rival).filter(Boolean));

  const rows = given.flatMap((values) => {
    const row = { ...Object.fromEntries(columns.map((column) => [column, null])), ...defaults, ...values };
    if (owned) row.owner ??= rights.caller;
    const forged =
      owned && row.owner !== rights.caller && !rights.isGranted(table, 'insert') && 'ACCESS_DENIED';
    const old = conflict && rival(row);
    if (old) {
      run.meet(old);
      refuseIf([forged]);
      if (!conflict.update) return [];
      const isMine =
        rights.reaches(table, 'update', old) && (!returning || rights.reaches(table, 'read', old));
      refuseIf([!isMine && 'PRIMARY_KEY_CONFLICT']);
    } else if (generated && row.id === null)
      Object.assign(row, { id: run.newKey(table, row), isGenerated: true });
    const named = old && (conflict.update.length > 0 ? conflict.update : Object.keys(values));
    const merged = old
      ? { ...old, ...Object.fromEntries(named.map((column) => [column, row[column]])) }
      : row;
    const stored = store(run, table, merged, old);
    const unreadable = returning && !rights.reaches(table, 'read', stored.row) && 'ACCESS_DENIED';
    const faults = [forged, unreadable, old && uncovers(run, table, named, old), ...stored.faults];
    if (!defers || faults.some((fault) => fault && fault !== 'BROKEN_REFERENCE')) refuseIf(faults);
    return [stored.row];
  });
  const isDangling = (row) =>
    references.some(([column, parent]) => row[column] !== null && !run.data.get(parent, row[column]));
  refuseIf([rows.some((row) => isDangling(run.data.get(table, keyOf(table, row)))) && 'BROKEN_REFERENCE']);
  return { count: rows.length, rows };
}

function update(run, operation) {
  const stored = targetsOf(run, operation).map((old) => {
    const row = { ...old };
    for (const [column, how, value] of operation.changes) {
      row[column] = how === 'Set' ? value : old[column] + (how === 'Add' ? value : -value);
    }
    const named = operation.raw ? [] : operation.changes.map(([column]) => column);
    const { row: storedRow, faults } = store(run, operation.table, row, old);
    const unreadable =
      operation.returning && !run.rights.reaches(operation.table, 'read', storedRow) && 'ACCESS_DENIED';
    return { row: storedRow, faults: [...faults, unreadable, uncovers(run, operation.table, named, old)] };
  });
  refuseIf(stored.flatMap(({ faults }) => faults));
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
      const cascades = action === 'cascade' && run.rights.reaches(referrer.table, 'delete', referrer.child);
      run.use(referrer.table, [referrer.child]);
      if (cascades) doomed.set(referrer.child, referrer.table);
      else left.push({ ...referrer, action });
    }
  }
  const surviving = left.filter(({ child }) => !doomed.has(child));
  refuseIf(
    surviving.map(({ action, table, child }) => {
      if (action === 'refuse') return 'STILL_REFERENCED';
      return !(action === 'setNull' && run.rights.reaches(table, 'update', child)) && 'ACCESS_DENIED';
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
