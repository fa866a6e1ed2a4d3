import { failure } from '../errors.ts';
import { jsonCodec } from '../kinds/json.ts';
import { LIMITS } from '../limits.ts';
import type { Literal, ScalarLiteral } from '../model/values.ts';
import { invalidQuery, isPlainObject, type Given } from '../options.ts';
import { baseLiteral, fieldLiteral, invalidValue, NULL, untypedLiteral } from '../values/literals.ts';
import { placeholderOf, Reference } from '../values/reference.ts';
import type { Comparison, Filter, JsonComparison, TextTest } from './model.ts';
import { refOf, type Field } from './scope.ts';
import { isSkip } from './skip.ts';

const COMPARISONS = new Map<string, Comparison>([
  ['eq', 'Eq'],
  ['ne', 'Ne'],
  ['gt', 'Gt'],
  ['gte', 'Ge'],
  ['lt', 'Lt'],
  ['lte', 'Le'],
]);

const MATCHES = new Map([
  ['like', 'Like'],
  ['contains', 'Contains'],
  ['startsWith', 'StartsWith'],
  ['endsWith', 'EndsWith'],
]);

function refuse(field: Field, problem: string): never {
  return invalidQuery(field.table, `The filter on ${field.name} ${problem}.`, field.name);
}

/** Refuses `undefined`: ignoring such a condition would make an update, a delete or a read reach more rows. */
export function defined(table: string | undefined, name: string, value: unknown): unknown {
  if (value !== undefined) return value;
  return invalidQuery(
    table,
    `The filter on ${name} is undefined. Give a value or null, or for no condition, skip.`,
    name,
  );
}

export function filterLiteral(field: Field, value: unknown): ScalarLiteral {
  if (value === null) return NULL;
  if (value === undefined) defined(field.table, field.name, value);
  if (value instanceof Reference) return placeholderOf(value, field);
  const literal =
    field.codec === undefined ? baseLiteral(field, field.kind, value) : fieldLiteral(field, value);
  if (field.values?.includes(value as string) === false) {
    invalidValue(field, `must be one of ${field.values.join(', ')}`);
  }
  return literal;
}

function listLiteral(
  field: Field,
  operator: string,
  given: unknown,
  item: (value: unknown) => ScalarLiteral,
): Literal {
  if (!Array.isArray(given)) refuse(field, `needs an array for ${operator}`);
  if (given.length > LIMITS.listLength) {
    const message = `A list in a filter holds at most ${LIMITS.listLength} values. Split the query.`;
    throw failure('LIMIT_EXCEEDED', message, { table: field.table, column: field.name });
  }
  // Unlike `map`, this visits the holes of a sparse array, so they are refused too.
  return { kind: 'list', value: Array.from(given, (value) => item(value)) };
}

/** Whether the operator asks for null, or for not null; undefined if it asks for something else. */
function asksForNull(field: Field, operator: string, value: unknown): boolean | undefined {
  if (operator === 'isNull')
    return typeof value === 'boolean' ? value : refuse(field, 'needs true or false for isNull');
  if (value !== null) return undefined;
  return operator === 'eq' || (operator === 'ne' ? false : refuse(field, `cannot take null for ${operator}`));
}

function operatorsOf({ kind, codec }: Field): string {
  const own =
    kind === 'json'
      ? ['contains', 'hasKey', 'path']
      : kind === 'text'
        ? [...MATCHES.keys(), 'ignoreCase']
        : [];
  const known = `It takes ${[...COMPARISONS.keys(), 'in', 'notIn', 'isNull', ...own].join(', ')}`;
  return codec === undefined ? known : `${known}. To compare an object, use { eq: ... }`;
}

/** SQL spells `a.b` as `$.a.b`, which would otherwise look for a key named `$`, and find nothing. */
const pathOf = (field: Field, given: unknown): string =>
  (baseLiteral(field, 'text', given).value as string).replace(/^\$(?:\.|(?=\[))/, '');

function condition(field: Field, operator: string, value: unknown): Filter<Literal> {
  const ref = refOf(field);
  const isNull = asksForNull(field, operator, value);
  if (isNull !== undefined) return isNull ? { IsNull: ref } : { NotNull: ref };

  const comparison = COMPARISONS.get(operator);
  if (comparison !== undefined) return { [comparison]: [ref, filterLiteral(field, value)] } as never;
  if (operator === 'in' || operator === 'notIn') {
    const list = listLiteral(field, operator, value, (item) => filterLiteral(field, item));
    return operator === 'in' ? { In: [ref, list] } : { NotIn: [ref, list] };
  }
  if (field.kind === 'json' && operator === 'contains') {
    return { Json: [ref, { Contains: fieldLiteral({ ...field, codec: jsonCodec }, value) }] };
  }
  if (field.kind === 'json' && operator === 'hasKey') {
    return { Json: [ref, { HasKey: pathOf(field, value) }] };
  }
  const match = MATCHES.get(operator);
  if (match === undefined) refuse(field, `has the unknown operator "${operator}". ${operatorsOf(field)}`);
  if (field.kind !== 'text' && (field.kind !== 'blob' || operator === 'like')) {
    refuse(field, `cannot use ${operator} on a column of kind ${field.kind}`);
  }
  return { [match]: [ref, baseLiteral(field, field.kind, value)] } as never;
}

function pathCondition(field: Field, path: string, operator: string, value: unknown): Filter<Literal> {
  const literal = (item: unknown): ScalarLiteral =>
    typeof defined(field.table, field.name, item) === 'object' && item !== null
      ? fieldLiteral({ ...field, codec: jsonCodec }, item)
      : untypedLiteral(field, item);
  const extract = (test: JsonComparison<Literal>): Filter<Literal> => ({
    Json: [refOf(field), { Extract: [path, test] }],
  });

  const isNull = asksForNull(field, operator, value);
  if (isNull !== undefined) return extract(isNull ? { IsNull: null } : { NotNull: null });
  if (operator === 'in') return extract({ In: listLiteral(field, operator, value, literal) });
  if (operator === 'notIn') return { Not: extract({ In: listLiteral(field, operator, value, literal) }) };
  // As with `!==`, a document that lacks the path differs from every value.
  if (operator === 'ne') return { Not: extract({ Eq: literal(value) }) };
  const comparison = COMPARISONS.get(operator) ?? refuse(field, `cannot use ${operator} with a path`);
  return extract({ [comparison]: literal(value) } as never);
}

function asksToIgnoreCase(field: Field, flag: unknown): boolean {
  if (field.kind !== 'text') refuse(field, `cannot use ignoreCase on a column of kind ${field.kind}`);
  return typeof flag === 'boolean' ? flag : refuse(field, 'needs true or false for ignoreCase');
}

function caselessCondition(field: Field, operator: string, value: unknown): Filter<Literal> {
  if (/^[gl]te?$/.test(operator)) refuse(field, `cannot use ignoreCase with ${operator}`);
  const exact = condition(field, operator, value);
  return 'IsNull' in exact || 'NotNull' in exact ? exact : { IgnoreCase: exact as TextTest<Literal> };
}

/** A misspelt operator is a mistake even while it has no value. */
function checkSkipped(field: Field, operator: string): void {
  const isKnown =
    COMPARISONS.has(operator) ||
    MATCHES.has(operator) ||
    ['in', 'notIn', 'isNull', 'hasKey'].includes(operator);
  if (!isKnown) refuse(field, `has the unknown operator "${operator}". ${operatorsOf(field)}`);
}

function operatorConditions(field: Field, given: Given, into: Filter<Literal>[]): void {
  const hasPath = field.kind === 'json' && 'path' in given;
  const path = hasPath ? pathOf(field, given.path) : undefined;
  const ignoresCase = 'ignoreCase' in given && asksToIgnoreCase(field, given.ignoreCase);
  let hasOperator = false;
  for (const operator of Object.keys(given)) {
    const value = defined(field.table, field.name, given[operator]);
    if (operator === 'ignoreCase' || (hasPath && operator === 'path')) continue;
    hasOperator = true;
    if (typeof value === 'object' && isSkip(value)) checkSkipped(field, operator);
    else if (path !== undefined) into.push(pathCondition(field, path, operator, value));
    else into.push((ignoresCase ? caselessCondition : condition)(field, operator, value));
  }
  if (!hasOperator) refuse(field, 'has no operator. Give one, such as { eq: ... }');
}

/** A plain object holds operators, and anything else but `skip` is a value to equal. */
export function addConditions(field: Field, given: unknown, into: Filter<Literal>[]): void {
  if (given === null) into.push({ IsNull: refOf(field) });
  else if (typeof given === 'object' && isPlainObject(given)) operatorConditions(field, given, into);
  else if (typeof given !== 'object' || !isSkip(given))
    into.push({ Eq: [field.ref ?? field.name, filterLiteral(field, given)] });
}
