import { nest } from './nesting.ts';
import { OPERATIONS, Refusal } from './operations.ts';
import { shown } from './policies.ts';
import { cellsOf, keyOf, TABLE_NAMES } from './tables.ts';

const CODES_OF_ENDING = { refuses: 'REFUSED', throws: 'FUNCTION_FAILED', misreturns: 'FUNCTION_FAILED' };

export const writes = ({ via, operations }) =>
  via === 'function' || operations.some(({ kind }) => kind !== 'select');

/** Rows in an order of their own: the canister promises none. */
export const canonical = (rows) => rows.map((cells) => JSON.stringify(cells)).sort();

/**
 * Runs a request's operations, all or nothing, and leaves `before` alone. It gives
 * - `codes`, the errors that the canister may give; or `results`, and the new `data`;
 * - `used`: all that it read, changed or ran into. While that stays the same, it cannot conflict;
 * - `overwritten`: what the rows that it changed held before. If that differs at a commit, an update is lost.
 */
export function perform(before, request, rights, newKey) {
  const used = [];
  const run = {
    data: before.fork(),
    version: request.serial,
    newKey,
    judged: 0,
    use(table, rows) {
      const stamp = (row) =>
        `${keyOf(table, row)}@${row.version}${shown(run, table, row).isMasked ? '?' : ''}`;
      used.push(table, ...rows.map(stamp));
      return rows;
    },
    /** Notes a row that is in the way, if there is one. */
    meet(row, code) {
      if (!row) return undefined;
      used.push(
        JSON.stringify([
          code,
          row.missing,
          row.id,
          row.name,
          row.note_id,
          row.tag_name,
          row.project_id,
          row.user,
          row.version,
        ]),
      );
      return code;
    },
  };
  if (!rights.admits(request)) {
    return { codes: ['ACCESS_DENIED'], used, overwritten: [] };
  }
  try {
    const results = request.operations.map((operation, at) =>
      operation.isCaught
        ? caughtStep(run, operation, rights, request, at)
        : step(run, operation, rights, request),
    );
    if (request.ending in CODES_OF_ENDING) throw new Refusal([CODES_OF_ENDING[request.ending]]);
    return { results, data: run.data, used: used.sort(), overwritten: overwritten(before, run) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { codes: error.codes, used: used.sort(), overwritten: [] };
  }
}

/** A function that catches an operation's failure goes on as if that had not run. `caught` is what the body met. */
function caughtStep(run, operation, rights, request, at) {
  const caught = request.caught?.[at];
  if (caught?.isShortage) return { caught: caught.code, count: 0, rows: [] };
  const before = run.data.fork();
  try {
    return step(run, operation, rights, request);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    run.data = before;
    return { caught: error.codes.includes(caught?.code) ? caught.code : error.codes, count: 0, rows: [] };
  }
}

function step(run, operation, rights, { via, transaction }) {
  const { kind, table, raw, returning, expect } = operation;
  if (raw && transaction) throw new Refusal(['INVALID_QUERY']);
  run.rights = rights.within(operation);
  if (!run.rights.allows(operation)) throw new Refusal(['ACCESS_DENIED']);
  try {
    const { count, rows } = (kind === 'nest' ? nest : OPERATIONS[kind])(run, operation);
    const given = kind === 'select' || returning ? rows : [];
    // What a written row shows of its protected column depends on the caller's seat.
    for (const row of given) run.meet(shown(run, table, row).isMasked && { missing: `amount ${row.mark}` });
    if (expect && (count < expect.min || count > expect.max)) throw new Refusal(['PRECONDITION_FAILED']);
    return {
      // The typed API gives the rows in place of the count, which would include a cascade's.
      count: via === 'function' && returning ? rows.length : count,
      rows: canonical(given.map((row) => cellsOf(table, shown(run, table, row)))),
    };
  } catch (error) {
    // SQLite does not say which end of a foreign key was at fault.
    if (raw && error.codes?.includes('STILL_REFERENCED')) error.codes.push('BROKEN_REFERENCE');
    throw error;
  }
}

const lines = new WeakMap();

function lineOf(table, row) {
  if (!lines.has(row)) lines.set(row, JSON.stringify([table, ...cellsOf(table, row)]));
  return lines.get(row);
}

/** A change to a column that the caller cannot see is no conflict: the failure would tell of it. */
function overwritten(before, { rights, data: after }) {
  return TABLE_NAMES.filter((table) => before.tables[table] !== after.tables[table]).flatMap((table) => {
    const changed = before.rows(table).filter((row) => after.get(table, keyOf(table, row)) !== row);
    return changed.map((row) => lineOf(table, shown({ rights, data: before }, table, row))).sort();
  });
}

/** Runs recorded requests again, in order, with the keys and rights that they had. */
export function rerun(start, records) {
  let data = start;
  const outcomes = records.map(({ request, rights, keys }) => {
    let spare = 0;
    const outcome = perform(
      data,
      request,
      rights,
      (table, row) => keys.get(row.mark) ?? unknownKey(table, spare++),
    );
    data = outcome.data ?? data;
    return outcome;
  });
  return { data, outcomes };
}

/** For a row that never shows, as its request fails. Like any new key, it is above all others. */
export const unknownKey = (table, number) => (table === 'invoices' ? `z${number}` : 1e9 + number);

/** The second release's migration. */
export function migrate(before) {
  const data = before.fork();
  for (const team of data.rows('teams')) data.put('teams', { ...team, budget: team.budget >> 1 });
  return data;
}
