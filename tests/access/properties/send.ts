// Makes requests of a real database.
import { inspect } from 'node:util';
import { caller, CisternError } from 'cistern-db';
import { call, callsOf } from '../../fixtures/teams/calls.ts';
import { show } from './model/filters.ts';

/** A JSON column that has this value is stored as text that is not JSON. */
export const BROKEN = 'broken';

/** Follows cursors for a few pages, and may `spoil` the first. */
async function pages(table, options, spoil) {
  const all = [await table.page(options)];
  while (all.length < 3 && all.at(-1).next !== null) {
    const { next } = all.at(-1);
    const after = spoil === 'cut' ? next.slice(0, -4) : next;
    const orderBy = spoil === 'reordered' ? undefined : options.orderBy;
    all.push(await table.page({ ...options, orderBy, after }));
  }
  return all;
}

/** Gives `{ results }`, or `{ error }` with all that the error says. */
export async function attempt(work) {
  try {
    return { results: await work() };
  } catch (error) {
    if (!(error instanceof CisternError) || error.code === 'INTERNAL') throw error;
    return { error: { ...error, message: error.message, cause: error.cause } };
  }
}

export const send = (api, batch) =>
  attempt(async () => {
    const [{ table, method, args }] = batch;
    if (method === 'pages') return [await pages(api[table], ...args)];
    return batch.length === 1 ? [await call(api, batch[0])] : api.batch((b) => callsOf(b, batch));
  });

/** Replaces all rows, in one batch that always has the same shape. */
export function load({ root, tables, breakable, resetCounters }, data) {
  const fill = (b, table) => {
    const written = table.columns.filter(({ computed }) => computed === undefined);
    const rows = data[table.name].map((row) =>
      Object.fromEntries(written.map(({ name }) => [name, row[name]])),
    );
    const own = table.foreignKeys.find(({ target }) => target === table)?.columns[0].name;
    const api = b[table.name];
    // A row may refer to a later one.
    const steps = own
      ? [api.insertMany(rows.map((row) => ({ ...row, [own]: null }))), api.upsertMany(rows)]
      : [api.insertMany(rows)];
    if (!table.column.has(breakable)) return steps;
    const text = `UPDATE ${table.name} SET ${breakable} = '{' WHERE ${breakable} = '${show(BROKEN)}'`;
    return [...steps, b.sql.execute({ text })];
  };
  return root.batch((b) => [
    ...tables.toReversed().map(({ name }) => b[name].delete({ all: true })),
    ...(resetCounters?.(b) ?? []),
    ...tables.flatMap((table) => fill(b, table)),
  ]);
}

/** Requests for all the rows of these tables. */
export const everyRow = (tables) => tables.map(({ name }) => ({ table: name, method: 'select', args: [{}] }));

/** An error that says what was asked and what came, with `details` under their names. */
export function mismatch(problem, details) {
  const plain = (value) =>
    JSON.parse(
      JSON.stringify(value, function (key, part) {
        const stored = this[key];
        if (typeof stored === 'bigint') return `${stored}n`;
        return stored?._isPrincipal ? stored.toText().slice(0, 5) : part;
      }) ?? 'null',
    );
  const withCaller = (value) => {
    if (value === caller) return 'caller';
    if (Array.isArray(value)) return value.map(withCaller);
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, withCaller(part)]));
  };
  const lines = Object.entries(details).map(
    ([name, value]) =>
      `${name}: ${inspect(plain(withCaller(value)), { depth: null, breakLength: Infinity, compact: true })}`,
  );
  return new Error([problem, ...lines].join('\n'));
}
