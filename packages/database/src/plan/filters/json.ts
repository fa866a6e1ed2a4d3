import { isNumberKind, KINDS, type Slot, type ValueKind } from '#schema';
import type { Comparison, JsonComparison, JsonFilter } from '#schema/filters';
import { checkLimit } from '../limits.ts';
import type { Operands } from '../sql/operands.ts';
import type { Field } from '../sql/source.ts';
import { quoted, tagOf } from '../sql/text.ts';
import { badFilter, equalJson, OPERATORS } from './comparisons.ts';
import { sqlitePath } from './json-path.ts';

function bindPath(operands: Operands, field: Field, path: string): string {
  checkLimit('jsonPathLength', path.length);
  const value = sqlitePath(path);
  if (value !== undefined) return operands.constant({ kind: 'text', value });
  throw badFilter(
    'INVALID_QUERY',
    field,
    `has the JSON path ${quoted(path)}. Write a path like items[0].name or "app.version"`,
  );
}

/** The JSON types that a value can be compared with, and the value as SQL. */
function scalarOperand(
  operands: Operands,
  field: Field,
  slot: Slot,
): readonly [types: string, value: string] {
  const kind = slot[1];
  if (kind === 'text') return ["'text'", operands.value(slot)];
  if (kind === 'boolean') return ["'true', 'false'", operands.value(slot)];
  if (kind === 'uint64' || kind === 'nat' || kind === 'decimal') {
    // These can be stored as blobs, which no JSON number equals.
    const digits = operands.derived(slot, undefined, (value) => ({
      kind: 'text',
      value: (value as bigint | string).toString(),
    }));
    return ["'integer', 'real'", `CAST(${digits} AS NUMERIC)`];
  }
  if (kind in KINDS && isNumberKind(kind as ValueKind)) return ["'integer', 'real'", operands.value(slot)];
  throw badFilter(
    'INVALID_VALUE',
    field,
    `cannot make this comparison between JSON and a value of type ${kind}`,
  );
}

/** A path that leads nowhere passes `IsNull` and nothing else. Numbers compare by value, whatever their type. */
function extracted(operands: Operands, field: Field, path: string, test: JsonComparison<Slot>): string {
  const type = `json_type(${field.sql}, ${path})`;
  const value = `json_extract(${field.sql}, ${path})`;
  if ('IsNull' in test) return `${value} IS NULL`;
  if ('NotNull' in test) return `${value} IS NOT NULL`;
  if ('In' in test) {
    const list = operands.jsonList(test.In);
    const typed = (itsType: string, itsValue: string): string =>
      `replace(${itsType}, 'real', 'integer'), ifnull(${itsValue}, 0)`;
    const items = `FROM json_each(${list}) AS _item`;
    const scalar = `(${typed(type, value)}) IN (SELECT ${typed('_item.type', '_item.atom')} ${items})`;
    const nested = `EXISTS (SELECT 1 ${items} WHERE _item.type = ${type} AND ${equalJson(value, 'iif(_item.atom IS NULL, _item.value)')})`;
    return `iif(${type} IN ('array', 'object'), ${nested}, ${scalar})`;
  }

  const tag: Comparison = tagOf(test);
  const slot = (test as Readonly<Record<Comparison, Slot>>)[tag];
  const holds = (operator: string): string => {
    const [types, operand] = scalarOperand(operands, field, slot);
    return `(${type} IN (${types}) AND ${value} ${operator} ${operand})`;
  };
  const equal = (): string => {
    if (slot[1] === 'null') return `(${type} = 'null')`;
    return slot[1] === 'json' ? equalJson(`(${field.sql} -> ${path})`, operands.value(slot)) : holds('=');
  };
  if (tag === 'Eq') return equal();
  return tag === 'Ne' ? `(${type} IS NOT NULL AND ${equal()} IS NOT TRUE)` : holds(OPERATORS[tag]);
}

export function jsonCondition(operands: Operands, field: Field, filter: JsonFilter<Slot>): string {
  if (field.type.kind !== 'json')
    throw badFilter('INVALID_QUERY', field, 'is for JSON, which the column does not hold');
  if ('Contains' in filter)
    return `cistern_json_contains(${field.sql}, ${operands.value(filter.Contains, field.type)})`;
  if ('HasKey' in filter)
    return `json_type(${field.sql}, ${bindPath(operands, field, filter.HasKey)}) IS NOT NULL`;
  return extracted(operands, field, bindPath(operands, field, filter.Extract[0]), filter.Extract[1]);
}
