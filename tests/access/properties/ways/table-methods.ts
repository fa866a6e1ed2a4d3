// Sends a request through its table's own Candid method, as a program in another language would.
import { encode, tableMethods } from '#protocol';
import { requestApi } from '#query';
import { WHERE_FIELD } from '#schema';
import { call } from '../../../fixtures/teams/calls.ts';

/** The same filter as ic-dbms spells it, with connectives of two operands. */
function binary(filter) {
  const [tag, parts] = filter?.AllOf ? ['And', filter.AllOf] : ['Or', filter?.AnyOf];
  return parts?.length > 1 ? parts.map(binary).reduce((left, right) => ({ [tag]: [left, right] })) : filter;
}

/** Mistakes that the typed client would not send. */
const MISTAKES = [
  { Eq: ['nothing', { kind: 'text', value: '' }] },
  { Gt: ['id', { kind: 'boolean', value: true }] },
  { Like: ['title', { kind: 'text', value: 'red\\' }] },
];

/** The typed client says this with `Not`. */
const UNEQUAL = { Json: ['details', { Extract: ['a', { Ne: { kind: 'int64', value: 1n } }] }] };

function selection(table, { compute, relations = [], ...query }, variation) {
  if (compute) return undefined;
  const extra = MISTAKES[variation] ?? (variation < 7 && table.column.has('details') ? UNEQUAL : undefined);
  const filter = binary(extra && query.filter ? { AllOf: [query.filter, extra] } : (extra ?? query.filter));
  const loads = variation % 2 === 0 ? { relations } : { eager_relations: [...table.relations.keys()] };
  return ['select', { ...query, columns: { All: null }, filter, ...loads }];
}

/** The method that can make an operation, and its arguments. */
function methodFor(table, { Select, Insert, Update, Delete }, variation) {
  if (Select) return selection(table, Select.query, variation);
  if (Insert) {
    const { rows, on_conflict, returning } = Insert;
    const isPlain = rows.value.length === 1 && !on_conflict && !returning;
    return isPlain ? ['insert', rows] : ['insertMany', rows, { on_conflict, returning }];
  }
  if (Delete && !Delete.returning) return ['delete', Delete.behavior, binary(Delete.filter)];
  if (!Update || Update.returning || Update.changes.some(([, change]) => !change.Set)) return undefined;
  const fields = Object.fromEntries(Update.changes.map(([name, change]) => [name, change.Set]));
  return ['update', { ...fields, [WHERE_FIELD]: binary(Update.filter) }];
}

export async function byTableMethod({ schema, api, transport }, request, variation) {
  const table = schema.tables.get(request.table);
  const { operation, expect } = call(requestApi(schema), request).step;
  const [name, ...args] = (!expect && methodFor(table, operation, variation)) || [];
  if (!name) return undefined;
  const method = tableMethods(table)[name];
  const reply = await transport[method.mode](method.name, encode(method.args, [...args, api.id]));
  return { way: `${name}_<table>`, isOk: transport.wasOk(), reply: Buffer.from(reply).toString('hex') };
}
