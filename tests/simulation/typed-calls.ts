// The model's operations as calls of the typed API, for nested inserts and for a function's body.
import { schema } from '../fixtures/simulation/schema.ts';
import { holdsPrincipal } from './model/tables.ts';

const API_NAMES = new Map([...schema.api].map(([key, { name }]) => [name, key]));
const OPERATORS = { Eq: 'eq', Ne: 'ne', Gt: 'gt', Le: 'lte', In: 'in' };
const OPTIONS_OF_CHANGE = { Set: 'set', Add: 'increment', Subtract: 'decrement' };

/** Gives `{ table, method, args }`. `principal` makes a user's name into what stands for it in the arguments. */
export function typedCall(operation, principal) {
  const { kind, filter, conflict, returning = false, expect } = operation;
  const call = (method, ...args) => ({ table: API_NAMES.get(operation.table), method, args });

  function typed(value, column) {
    if (Array.isArray(value)) return value.map((each) => typed(each, column));
    if (typeof value !== 'object' || value === null) return holdsPrincipal(column) ? principal(value) : value;
    return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, typed(each, name)]));
  }

  function whereOf([test, first, second]) {
    if (test === 'And' || test === 'Or') return { [test.toLowerCase()]: [whereOf(first), whereOf(second)] };
    if (test === 'Not') return { not: whereOf(first) };
    return { [first]: test === 'IsNull' ? null : { [OPERATORS[test]]: typed(second, first) } };
  }

  const where = filter && whereOf(filter);
  if (kind === 'select') return call('select', { where, search: operation.search, expect });
  if (kind === 'connect' || kind === 'disconnect') {
    const ends = { where: whereOf(operation.source), related: whereOf(operation.target), expect };
    return { ...call(kind, 'tags', ends), table: API_NAMES.get('notes') };
  }
  if (kind === 'insert' || kind === 'nest') {
    const [rows, target] = [typed(operation.rows), conflict?.target && [conflict.target]];
    if (!conflict?.update)
      return call('insertMany', rows, { skipExisting: conflict && (target ?? true), returning, expect });
    const update = conflict.update.length > 0 ? conflict.update : undefined;
    return call('upsertMany', rows, { target, update, returning, expect });
  }
  const options = { ...(where ? { where } : { all: true }), returning, expect };
  if (kind === 'delete') return call('delete', { ...options, behavior: operation.behavior.toLowerCase() });
  for (const [column, how, value] of operation.changes)
    (options[OPTIONS_OF_CHANGE[how]] ??= {})[column] = typed(value, column);
  return call('update', options);
}
