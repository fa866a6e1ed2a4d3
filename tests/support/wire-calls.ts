import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { tableMethods } from '../../packages/protocol/src/methods/tables.ts';
import { idlArgs, idlResult } from './idl.ts';

/** A `Query` as @dfinity/candid takes it. Each part that is given is put in its opt. */
export function wireQuery({ columns = { All: null }, eager_relations = [], order_by = [], ...parts } = {}) {
  const names = [
    'filter',
    'limit',
    'offset',
    'relations',
    'compute',
    'distinct',
    'search',
    'search_prefix',
    'highlight',
    'slices',
    'with_cursor',
    'after',
  ];
  const opts = names.map((name) => [name, name in parts ? [parts[name]] : []]);
  return { columns, eager_relations, order_by, ...Object.fromEntries(opts) };
}

/** Every method of a canister, by its Candid name, called through @dfinity/candid. `last` is the last call's cost. */
export function wireCalls(canister, schema, sender, options = {}) {
  const perTable = [...schema.tables.values()].flatMap((table) => Object.values(tableMethods(table)));
  const calls = { last: undefined };
  for (const method of [...Object.values(METHODS), ...perTable]) {
    calls[method.name] = (...args) => {
      calls.last = canister[method.mode](method.name, idlArgs(method, ...args), { sender, ...options });
      return idlResult(method, calls.last.reply);
    };
  }
  return calls;
}

/** The value of an `Ok`. */
export function ok(result) {
  if ('Ok' in result) return result.Ok;
  throw new Error(JSON.stringify(result, (_, value) => (typeof value === 'bigint' ? `${value}` : value)));
}
