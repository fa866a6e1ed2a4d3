import { withRefs } from '../../../fixtures/teams/calls.ts';
import { ComposedWrite } from './composed-writes.ts';
import { show } from './filters.ts';
import { Sight } from './sight.ts';
import { SIGHT_GUARDS } from './writes.ts';

const WRITES = ['insert', 'insertMany', 'upsert', 'upsertMany', 'update', 'delete', 'connect', 'disconnect'];

export const isWrite = ({ method }) => WRITES.includes(method);

/** The manual gives no order to the rows that a write returns. */
export const unordered = (result) => (Array.isArray(result) ? result.map(show).sort() : result);

function read(sight, table, { method, args: [given] }) {
  const options = { get: { where: given }, first: { ...given, limit: 1 } }[method] ?? given;
  if (!sight.hasRight(table, 'read') || !sight.mayFollow(table, options))
    return { errors: ['ACCESS_DENIED'] };
  const rows = sight.select(table, options);
  return { errors: [], rows, result: { select: rows, count: rows.length }[method] ?? rows[0] ?? null };
}

function write(sight, table, { method, args }) {
  const attempt = new ComposedWrite(sight);
  const isSingle = method === 'insert' || method === 'upsert';
  const options = { returning: isSingle, ...args.at(-1) };
  const { returning, expect: { min = 0, max = Infinity } = {} } = options;
  const { count, rows: whole } = attempt[method](table, ...args.slice(0, -1), options) ?? {};
  if (attempt.errors.length === 0 && (count < min || count > max)) attempt.fail('PRECONDITION_FAILED', count);
  const { errors, reached, isOpen, data } = attempt;
  if (errors.length > 0) return { errors, attempt, reached, isOpen };
  const chosen = (row) => Object.fromEntries(returning.map((name) => [name, row[name]]));
  const rows = Array.isArray(returning) ? whole.map(chosen) : returning ? whole : [];
  const result = isSingle ? rows[0] : returning ? unordered(rows) : count;
  return { errors, attempt, reached, isOpen, data, count, rows, result };
}

/** A request with the values that it refers to. Where there is none, the batch fails, and a sample stands in. */
function resolved(request, rows, errors) {
  return withRefs(request, ({ $ref, isStored, sample }) => {
    if (rows?.length === 1 && (isStored || rows[0][$ref] !== null)) return rows[0][$ref];
    if (rows) errors.push(rows.length === 1 ? 'INVALID_VALUE' : `PRECONDITION_FAILED ${rows.length}`);
    return sample;
  });
}

/**
 * The outcome of a batch, which is a list of requests: its `results`, or the `errors` of which it must give one,
 * the `count` of rows that it writes, and the `data` that it leaves.
 */
export function predict(world, who, before, batch) {
  const outcome = { results: [], errors: [], writes: [], reached: [], isOpen: false, count: 0, data: before };
  let first;
  for (const [index, given] of batch.entries()) {
    const request = first ? resolved(given, first.rows, outcome.errors) : given;
    const sight = new Sight(world, who, outcome.data);
    const step = (isWrite(request) ? write : read)(sight, world.schema.tables.get(request.table), request);
    first ??= step;
    if (step.attempt) outcome.writes.push(step.attempt);
    outcome.reached.push(...(step.reached ?? []));
    outcome.isOpen ||= step.isOpen === true;
    outcome.errors.push(...step.errors.map((error) => `${error} in step ${index}`));
    // A later step is still tried, since a right that it lacks is found before any step runs.
    if (step.errors.length > 0) continue;
    outcome.results.push(step.result);
    outcome.count += step.count ?? 0;
    outcome.data = step.data ?? outcome.data;
  }
  return outcome.errors.length > 0 ? { ...outcome, results: undefined, count: 0, data: before } : outcome;
}

/** The guard that alone refuses a batch, if one does. Without it, the caller would have been shown something. */
export const lastGuardOf = ({ errors }) =>
  Object.values(SIGHT_GUARDS).find(
    (guard) => errors.length > 0 && errors.every((error) => error.includes(guard)),
  );

/** What the caller can be told of an outcome. */
export const replyOf = ({ results, errors }) => show(results ?? [...new Set(errors)].sort());
