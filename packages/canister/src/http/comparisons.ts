// PostgREST follows SQL, where a comparison with NULL is neither true nor false, and stays so under `not`.
// In the query model NULL is a value. So `not` is pushed down to each comparison, which then leaves NULL out itself.
import { NULL, type ColumnDef, type Literal, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { badRequest, quoted, unsupported } from './messages.ts';
import type { Scanner } from './scanner.ts';
import { literalOf } from './values.ts';

export type Condition = Filter<Literal>;

/** Makes a condition, and adds its size to that of the filter which it is a part of. */
export type Deferred = (filter: { size: number }) => Condition;

/** What one operator is applied to. In a list such as `or=(...)`, its value ends at a comma or a bracket. */
export interface Operand {
  readonly scanner: Scanner;
  readonly isInList: boolean;
}

const COMPARISONS = new Map([
  ['eq', 'Eq'],
  ['neq', 'Ne'],
  ['gt', 'Gt'],
  ['gte', 'Ge'],
  ['lt', 'Lt'],
  ['lte', 'Le'],
]);

const KNOWN = 'Use eq, neq, gt, gte, lt, lte, like, ilike, in, is, isdistinct, cs or plfts.';

export const negatedIf = (isNegated: boolean, condition: Condition): Condition =>
  isNegated ? { Not: condition } : condition;

export const valueOf = ({ scanner, isInList }: Operand): string =>
  isInList ? scanner.item(')') : scanner.rest();

function compared(column: ColumnDef, operator: string, text: string): Condition {
  const tag = COMPARISONS.get(operator);
  if (tag !== undefined) return { [tag]: [column.name, literalOf(column, text)] } as never;
  if (operator !== 'like' && operator !== 'ilike') unsupported(`The operator ${quoted(operator)}`, KNOWN);
  if (column.kind !== 'text') badRequest(`${operator} needs a text column, and ${column.name} is not one.`);
  const like = { Like: [column.name, literalOf(column, text.replaceAll('*', '%'))] } as const;
  return operator === 'like' ? like : { IgnoreCase: like };
}

function isTest(column: ColumnDef, text: string): Condition {
  const word = text.toLowerCase();
  if (word === 'null' || word === 'unknown') return { IsNull: column.name };
  if (word === 'not_null') return { NotNull: column.name };
  if (column.kind === 'boolean' && /^(true|false)$/.test(word)) return compared(column, 'eq', word);
  return badRequest(
    `is takes null or not_null, and on a boolean column true or false. It got ${quoted(text)}.`,
  );
}

/** The test as the query model makes it, before NULL is left out. */
function valueTest(column: ColumnDef, operator: string, operand: Operand): Condition {
  const { scanner } = operand;
  const [, name, quantifier] = /^(\w+)\((any|all)\)$/.exec(operator) ?? [];
  if (name !== undefined) {
    const tests = scanner.list('{').map((text) => compared(column, name, text));
    return quantifier === 'any' ? { AnyOf: tests } : { AllOf: tests };
  }
  if (operator === 'in') {
    const value = scanner.list('(').map((text) => literalOf(column, text));
    return value.length === 0 ? { AnyOf: [] } : { In: [column.name, { kind: 'list', value }] };
  }
  if (operator !== 'cs') return compared(column, operator, valueOf(operand));
  if (column.kind !== 'json') badRequest(`cs needs a JSON column, and ${column.name} is not one.`);
  const json =
    operand.isInList && (scanner.sees('{') || scanner.sees('[')) ? scanner.bracketed() : valueOf(operand);
  return { Json: [column.name, { Contains: literalOf(column, json) }] };
}

const isOfEmptyList = (test: Condition): boolean =>
  ('AnyOf' in test && test.AnyOf.length === 0) || ('AllOf' in test && test.AllOf.length === 0);

/** The rows in which `column=operator.value` is true, or with `isNegated` those in which it is false. */
export function comparison(
  column: ColumnDef,
  operator: string,
  operand: Operand,
  isNegated: boolean,
): Condition {
  if (operator === 'is') return negatedIf(isNegated, isTest(column, valueOf(operand)));
  if (operator === 'isdistinct') {
    const text = valueOf(operand);
    return negatedIf(!isNegated, { Eq: [column.name, text === 'null' ? NULL : literalOf(column, text)] });
  }
  const test = valueTest(column, operator, operand);
  const condition = negatedIf(isNegated, test);
  const passesNull = isNegated || operator.startsWith('neq');
  return passesNull && !isOfEmptyList(test) ? { AllOf: [{ NotNull: column.name }, condition] } : condition;
}

/** A table has one search index over all its searched columns, so a column stands for it only if it is the only one. */
export function textSearch(table: TableDef, name: string, operator: string, text: string): Condition {
  const searched = table.searchColumns.map((column) => column.name);
  if (operator !== 'plfts') unsupported(`The operator ${quoted(operator)}`, 'To find words, use plfts.');
  if (searched.length === 0) badRequest(`${table.name} has no column that can be searched.`);
  if (name !== 'search' && searched.join() !== name)
    badRequest(`A search of ${table.name} covers ${searched.join(', ')}. Write it as search=plfts.<words>.`);
  return { Search: { text: { kind: 'text', value: text }, prefix: false } };
}
