import { invalidValue, type ColumnDef, type Literal, type RelationDef, type TableDef } from '#schema';
import type { Filter, TextTest } from '#schema/filters';
import type { Given } from '../schema/types.ts';
import { listLiteral, literalOf } from './literals.ts';

const TAGS: Readonly<Record<string, string>> = {
  eq: 'Eq',
  ne: 'Ne',
  in: 'In',
  gt: 'Gt',
  gte: 'Ge',
  lt: 'Lt',
  lte: 'Le',
  contains: 'Contains',
  startsWith: 'StartsWith',
  endsWith: 'EndsWith',
};

export const allOf = (filters: readonly Filter<Literal>[]): Filter<Literal> =>
  filters.length === 1 ? (filters[0] as Filter<Literal>) : { AllOf: filters };

const hasConditions = (filter: Filter<Literal>): boolean => !('AllOf' in filter) || filter.AllOf.length > 0;

function condition(
  column: ColumnDef,
  operator: string,
  value: unknown,
  ignoresCase: boolean,
): Filter<Literal> {
  const { name } = column;
  if (value === null && operator !== 'eq' && operator !== 'ne')
    invalidValue(column, `cannot be searched with ${operator}: null`);
  if (operator === 'hasKey') return { Json: [name, { HasKey: value as string }] };
  const operand = operator === 'in' ? listLiteral(column, value) : literalOf(column, value);
  if (operator === 'includes') return { Json: [name, { Contains: operand }] };
  const filter = { [TAGS[operator] as string]: [name, operand] } as unknown as TextTest<Literal>;
  if (!ignoresCase || value === null) return filter;
  if (/^[gl]t/.test(operator)) invalidValue(column, `cannot ignore case with ${operator}`);
  return { IgnoreCase: filter };
}

/** Null asks for rows with no related row. A search with no condition asks for nothing, as when its variables are left out. */
function related({ name: relation, target }: RelationDef, search: Given | null): Filter<Literal>[] {
  if (search === null) return [{ Related: { relation, quantifier: { NotAny: null } } }];
  const filter = filterOf(target, search);
  if (!hasConditions(filter)) return [];
  return [{ Related: { relation, quantifier: { AtLeastOne: null }, filter } }];
}

/** `and`, `or` or `not`, read as if its searches with no condition had not been written. An `or` of an empty list finds nothing. */
function combined(table: TableDef, name: string, searches: readonly Given[]): Filter<Literal>[] {
  const parts = searches.map((search) => filterOf(table, search)).filter(hasConditions);
  if (parts.length === 0 && searches.length > 0) return [];
  if (name === 'and') return parts.length > 0 ? [allOf(parts)] : [];
  return [name === 'or' ? { AnyOf: parts } : { Not: allOf(parts) }];
}

/** The filter that a `Read...Input` stands for. */
export function filterOf(table: TableDef, search: Given): Filter<Literal> {
  const filters: Filter<Literal>[] = [];
  for (const name in search) {
    const given = search[name] as Given | null;
    const column = table.column.get(name);
    const relation = table.relations.get(name);
    if (relation) filters.push(...related(relation, given));
    else if (given === null) continue;
    else if (column) {
      for (const operator in given)
        if (operator !== 'ignoreCase')
          filters.push(condition(column, operator, given[operator], given.ignoreCase === true));
    } else filters.push(...combined(table, name, name === 'not' ? [given] : (search[name] as Given[])));
  }
  return allOf(filters);
}

/** The rows that the arguments `search` and `match` pick, where their order does not matter. */
export function pickedBy(table: TableDef, { search, match }: Given): { filter?: Filter<Literal> } {
  const filters = search ? [filterOf(table, search as Given)] : [];
  if (match) {
    const { words, prefix } = match as Given;
    filters.push({ Search: { text: { kind: 'text', value: words as string }, prefix: prefix === true } });
  }
  return filters.length > 0 ? { filter: allOf(filters) } : {};
}
