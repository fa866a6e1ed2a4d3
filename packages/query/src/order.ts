import { failure, invalidQuery, isPlainObject, LIMITS, objectOf, optionsOf, type TableDef } from '#schema';
import { EMPTY, findField, refOf, type Scope } from '#schema/filters';
import { COMPUTED_MARK, type Direction, type Ordering, type Query } from './model.ts';

const ASCENDING = { Ascending: null };

const DESCENDING = { Descending: null };

function directionOf(table: string, name: string, given: unknown): Direction {
  if (given === 'asc') return ASCENDING;
  if (given === 'desc') return DESCENDING;
  const { order, nulls } = isPlainObject(given)
    ? optionsOf(table, `The order of ${name}`, given, ['order', 'nulls'])
    : { order: given, nulls: undefined };
  if (order !== 'asc' && order !== 'desc')
    invalidQuery(table, `The order of ${name} must be 'asc' or 'desc'.`, name);
  if (nulls !== undefined && nulls !== 'first' && nulls !== 'last')
    invalidQuery(table, `In the order of ${name}, nulls must be 'first' or 'last'.`, name);
  if (order === 'asc') return nulls === 'last' ? { AscendingNullsLast: null } : ASCENDING;
  return nulls === 'first' ? { DescendingNullsFirst: null } : DESCENDING;
}

function eachOrdering(
  table: string,
  given: unknown,
  add: (order: Ordering[], name: string, direction: unknown) => void,
): Ordering[] {
  const order: Ordering[] = [];
  for (const item of Array.isArray(given) ? (given as unknown[]) : [given]) {
    const directions = objectOf(table, "orderBy, such as { name: 'asc' },", item);
    for (const name of Object.keys(directions)) add(order, name, directions[name]);
  }
  return order;
}

/** The order of a join or of groups. */
export function buildOrder(scope: Scope, given: unknown): readonly Ordering[] {
  if (given === undefined) return EMPTY;
  return eachOrdering(scope.name, given, (order, name, direction) => {
    order.push([refOf(findField(scope, name)), directionOf(scope.name, name, direction)]);
  });
}

/** Adds the order of a column of `table`, or of columns of its related row. The relations in `path` lead to `table`. */
function addOrdering(
  order: Ordering[],
  table: TableDef,
  path: readonly string[],
  name: string,
  given: unknown,
): void {
  const relation = table.relations.get(name);
  if (relation === undefined) {
    findField(table, name);
    order.push([
      path.length === 0 ? name : `${path.join('.')}.${name}`,
      directionOf(table.name, name, given),
    ]);
    return;
  }
  if (relation.many) {
    const remedy = `Order by a computed value, such as compute: { total: { count: '${name}' } }.`;
    invalidQuery(table.name, `${name} leads to many rows, so it gives no order. ${remedy}`);
  }
  if (path.length === LIMITS.relationDepth) {
    const message = `An order goes through at most ${LIMITS.relationDepth} relations.`;
    throw failure('LIMIT_EXCEEDED', message, { table: table.name });
  }
  const { target } = relation;
  if (!isPlainObject(given)) {
    const example = `{ ${name}: { ${target.primaryKey[0]?.name}: 'asc' } }`;
    invalidQuery(table.name, `${name} is a relation. Order by one of its columns, such as ${example}.`);
  }
  for (const key of Object.keys(given)) addOrdering(order, target, [...path, name], key, given[key]);
}

/** The order of a table's rows, which may name their related rows' columns, and the values in `compute`. */
export function buildRowOrder(
  table: TableDef,
  given: unknown,
  compute: Query<unknown>['compute'],
): Ordering[] {
  return eachOrdering(table.name, given, (order, name, direction) => {
    if (compute?.some(([computed]) => computed === name))
      order.push([COMPUTED_MARK + name, directionOf(table.name, name, direction)]);
    else addOrdering(order, table, EMPTY, name, direction);
  });
}
