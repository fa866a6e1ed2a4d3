import { show } from './filters.ts';
import { Sight } from './sight.ts';
import { Write } from './writes.ts';

const READS = ['select', 'count'];
const WRITES = ['insertMany', 'upsertMany', 'update', 'delete', 'connect', 'disconnect'];

export const isWrite = ({ method }) => WRITES.includes(method);

/** The manual gives no order to the rows that a write returns. */
export const unordered = (result) => (Array.isArray(result) ? result.map(show).sort() : result);

function read(sight, table, { method, args: [options] }) {
  if (!sight.hasRight(table, 'read') || !sight.mayFollow(table, options))
    return { errors: ['ACCESS_DENIED'] };
  const rows = sight.select(table, options);
  return { errors: [], result: method === 'count' ? rows.length : rows };
}

function write(sight, table, { method, args }) {
  const attempt = new Write(sight);
  const { count, rows } = attempt[method](table, ...args) ?? {};
  const { returning, expect } = args.at(-1);
  if (attempt.errors.length === 0 && count < (expect?.min ?? 0)) attempt.fail('PRECONDITION_FAILED', count);
  const { errors, reached, isOpen, data } = attempt;
  return { errors, attempt, reached, isOpen, data, result: returning ? unordered(rows) : count };
}

/**
 * The outcome of a batch, which is a list of requests: its `results`, or the `errors` of which it must give one,
 * and the `data` that it leaves.
 */
export function predict(world, who, before, batch) {
  const outcome = { results: [], errors: [], writes: [], reached: [], isOpen: false, data: before };
  for (const request of batch) {
    const sight = new Sight(world, who, outcome.data);
    const run = READS.includes(request.method) ? read : write;
    const step = run(sight, world.schema.tables.get(request.table), request);
    if (step.attempt) outcome.writes.push(step.attempt);
    outcome.reached.push(...(step.reached ?? []));
    outcome.isOpen ||= step.isOpen === true;
    outcome.errors.push(...step.errors);
    // A later step is still tried, since a right that it lacks is found before any step runs.
    if (step.errors.length > 0) continue;
    outcome.results.push(step.result);
    outcome.data = step.data ?? outcome.data;
  }
  return outcome.errors.length > 0 ? { ...outcome, results: undefined, data: before } : outcome;
}

/** What the caller can be told of an outcome. */
export const replyOf = ({ results, errors }) => show(results ?? [...new Set(errors)].sort());
