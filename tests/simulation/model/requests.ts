import { OPERATIONS, Refusal } from './operations.ts';
import { FULL_RIGHTS, Rights } from './rights.ts';
import { cellsOf, keyOf, TABLE_NAMES } from './tables.ts';

export const writes = ({ operations }) => operations.some(({ kind }) => kind !== 'select');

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
    use(table, rows) {
      used.push(table, ...rows.map((row) => `${keyOf(table, row)}@${row.version}`).sort());
      return rows;
    },
    /** Notes a row that is in the way, if there is one. */
    meet(row, code) {
      if (!row) return undefined;
      used.push(
        JSON.stringify([code, row.missing, row.id, row.name, row.note_id, row.tag_name, row.version]),
      );
      return code;
    },
  };
  if (!request.operations.every((operation) => rights.allows(operation))) {
    return { codes: ['ACCESS_DENIED'], used, overwritten: [] };
  }
  try {
    const results = request.operations.map((operation) => step(run, operation, rights, request.transaction));
    return { results, data: run.data, used: used.sort(), overwritten: overwritten(before, run.data) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { codes: error.codes, used: used.sort(), overwritten: [] };
  }
}

function step(run, operation, rights, transaction) {
  const { kind, table, raw, returning, expect } = operation;
  if (raw && transaction) throw new Refusal(['INVALID_QUERY']);
  run.rights = raw ? new Rights(rights.caller, FULL_RIGHTS) : rights;
  try {
    const { count, rows } = OPERATIONS[kind](run, operation);
    if (expect && (count < expect.min || count > expect.max)) throw new Refusal(['PRECONDITION_FAILED']);
    const given = kind === 'select' || returning ? rows : [];
    return { count, rows: canonical(given.map((row) => cellsOf(table, row))) };
  } catch (error) {
    // SQLite does not say which end of a foreign key was at fault.
    if (raw && error.codes?.includes('STILL_REFERENCED')) error.codes.push('BROKEN_REFERENCE');
    throw error;
  }
}

function overwritten(before, after) {
  return TABLE_NAMES.filter((table) => before.tables[table] !== after.tables[table]).flatMap((table) => {
    const changed = before.rows(table).filter((row) => after.get(table, keyOf(table, row)) !== row);
    return canonical(changed.map((row) => [table, ...cellsOf(table, row)]));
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
