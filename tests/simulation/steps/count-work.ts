import { POLICIES } from '../model/policies.ts';

/** Tallies what an answered request has done. */
export function countWork(world, { via, operations, caught }, rights, answer) {
  operations.forEach((operation, at) => {
    const { kind, table, isFull } = operation;
    if (caught?.[at])
      return world.count(`function: caught ${caught[at].isShortage ? 'a shortage' : 'a refusal'}`);
    world.count(`done: ${kindOfWork(operation)}`);
    if (via === 'function') world.count(`function: acted with ${isFull ? 'all' : "the caller's"} rights`);
    const right = { select: 'read', nest: 'insert' }[kind] ?? kind;
    if (table in POLICIES && answer[at].count > 0 && rights.within(operation).scope(table, right) === 'some')
      world.count(`under a policy: ${kind}`);
  });
}

function kindOfWork({ kind, raw, conflict, rows, changes, behavior, search }) {
  if (kind === 'nest') return 'nested insert';
  if (raw) return `raw ${kind}`;
  if (conflict) return conflict.update ? 'upsert' : 'insert, skipping';
  if (rows?.length > 1) return 'bulk insert';
  if (changes?.some(([, how]) => how !== 'Set')) return 'increment';
  if (behavior) return `delete, ${behavior}`;
  return search ? 'search' : kind;
}
