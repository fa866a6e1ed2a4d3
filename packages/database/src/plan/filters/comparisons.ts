import { failure, type CisternError, type Slot } from '#schema';
import type { Comparison } from '#schema/filters';
import type { Operands } from '../sql/operands.ts';
import type { Field } from '../sql/source.ts';
import { opaque } from '../sql/text.ts';

export const OPERATORS: Readonly<Record<Comparison, string>> = {
  Eq: '=',
  Ne: 'IS NOT',
  Gt: '>',
  Ge: '>=',
  Lt: '<',
  Le: '<=',
};
const OPPOSITES: Readonly<Record<Comparison, Comparison>> = {
  Eq: 'Ne',
  Ne: 'Eq',
  Gt: 'Le',
  Ge: 'Lt',
  Lt: 'Ge',
  Le: 'Gt',
};

export function badFilter(
  code: 'INVALID_QUERY' | 'INVALID_VALUE',
  field: Field,
  problem: string,
): CisternError {
  const { table, name: column } = field.type;
  return failure(code, `The filter on ${table === undefined ? '' : `${table}.`}${column} ${problem}.`, {
    table,
    column,
  });
}

export const isNull = (field: Field, negated: boolean): string =>
  `${field.sql} IS ${negated ? 'NOT ' : ''}NULL`;

/** Equal JSON has the same values at the same paths, whatever its spacing and the order of its keys. */
export function equalJson(left: string, right: string): string {
  const nodes = (json: string): string =>
    `SELECT fullkey, replace(type, 'real', 'integer'), atom FROM json_tree(${json})`;
  const within = (a: string, b: string): string => `NOT EXISTS (${nodes(a)} EXCEPT ${nodes(b)})`;
  return `(${left} = ${right} OR cistern_json_contains(${left}, ${right}) AND ${within(left, right)} AND ${within(right, left)})`;
}

/** A value to look for. One that an enum does not have is an error, not a search that finds nothing. */
function sought(operands: Operands, field: Field, slot: Slot): string {
  const values = field.column?.values;
  return operands.value(slot, field.type, values && [{ rule: 'oneOf', values }]);
}

export function comparison(
  operands: Operands,
  field: Field,
  asked: Comparison,
  slot: Slot,
  negated: boolean,
): string {
  const tag = negated ? OPPOSITES[asked] : asked;
  const isEquality = tag === 'Eq' || tag === 'Ne';
  if (slot[1] === 'null') {
    if (isEquality) return isNull(field, tag === 'Ne');
    throw badFilter(
      'INVALID_VALUE',
      field,
      'compares with null, which has no order. Ask whether it is null instead',
    );
  }
  if (!isEquality) {
    const condition = `${field.sql} ${OPERATORS[tag]} ${operands.value(slot, field.type)}`;
    return negated && field.nullable ? `(${condition} OR ${field.sql} IS NULL)` : condition;
  }
  const value = sought(operands, field, slot);
  if (field.type.kind !== 'json') return `${field.sql} ${OPERATORS[tag]} ${opaque(value)}`;
  return equalJson(field.sql, value) + (tag === 'Ne' ? ' IS NOT TRUE' : '');
}

export function membership(operands: Operands, field: Field, slot: Slot): string {
  const items = `FROM json_each(${sought(operands, field, slot)}) AS _item`;
  const found =
    field.type.kind === 'json'
      ? `EXISTS (SELECT 1 ${items} WHERE ${equalJson(field.sql, '_item.value')})`
      : `${field.sql} IN (SELECT iif(_item.type = 'array', unhex(_item.value ->> 0), _item.value) ${items})`;
  if (!field.nullable) return found;
  return `(${found} OR ${field.sql} IS NULL AND (SELECT max(_item.type = 'null') ${items}))`;
}
