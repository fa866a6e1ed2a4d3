// Turns the parameters of `/api/<table>` into a select of the query model.
import type { Access, JsonMember, JsonSelect } from '#database';
import type { Direction, Ordering } from '#query';
import { countLiteral, type TableDef } from '#schema';
import { findField } from '#schema/filters';
import { addFilter, conditionOf } from './filters.ts';
import { badRequest, quoted } from './messages.ts';
import type { Parameter } from './query-string.ts';
import { Scanner } from './scanner.ts';
import { parseSelection, refuseJsonPath, type Embedding, type Selection } from './selection.ts';

function embeddingNamed(selection: Selection, name: string): Embedding {
  return (
    selection.embeddings.get(name) ??
    badRequest(`${quoted(name)} is not a relation in select. Add it there, as in select=*,${name}(*).`)
  );
}

/** As in PostgreSQL, NULL is the greatest value unless the order says otherwise. */
function readDirection(scanner: Scanner, mayBeNull: boolean): Direction {
  const isDescending = !scanner.takes('.asc') && scanner.takes('.desc');
  const nullsFirst = scanner.takes('.nullsfirst') || (!scanner.takes('.nullslast') && isDescending);
  if (isDescending) return mayBeNull && nullsFirst ? { DescendingNullsFirst: null } : { Descending: null };
  return mayBeNull && !nullsFirst ? { AscendingNullsLast: null } : { Ascending: null };
}

function readOrdering(selection: Selection, scanner: Scanner): Ordering {
  const { table } = selection;
  const name = scanner.name();
  refuseJsonPath(scanner);
  if (!scanner.takes('(')) {
    const column = findField(table, name);
    return [name, readDirection(scanner, column.nullable || table.rules.protected.read.has(column))];
  }
  const { relation } = embeddingNamed(selection, name);
  if (relation.many)
    badRequest(`${name} leads to many rows, so it gives no order. To sort those, use ${name}.order.`);
  const column = findField(relation.target, scanner.name());
  scanner.expect(')');
  return [`${relation.name}.${column.name}`, readDirection(scanner, true)];
}

function readOrder(selection: Selection, scanner: Scanner): Ordering[] {
  const order: Ordering[] = [];
  do {
    scanner.skipSpaces();
    order.push(readOrdering(selection, scanner));
  } while (scanner.takes(','));
  return order;
}

/** A column may be called `order`, `limit` or `offset`. Its filter is told by the operator that it starts with. */
const isColumnFilter = ({ table }: Selection, name: string, value: string): boolean =>
  table.column.has(name) &&
  /^(?:not|n?eq|[gl]te?|i?like|in|is|isdistinct|cs|plfts)[.(]/.test(value) &&
  !/^\w+\.(?:asc|desc|nulls)/.test(value);

function applyParameter(top: Selection, [key, value]: Parameter): void {
  refuseJsonPath(new Scanner(key, key.slice(Math.max(key.indexOf('->'), 0))));
  const path = key.split('.').map((part) => part.replace(/^"(.*)"$/, '$1'));
  const name = path.pop() ?? '';
  const isNegated = (name === 'and' || name === 'or') && path.at(-1) === 'not' && path.pop() !== undefined;
  const selection = path.reduce((outer, step) => embeddingNamed(outer, step).selection, top);
  const scanner = new Scanner(key, value);
  if ((name !== 'order' && name !== 'limit' && name !== 'offset') || isColumnFilter(selection, name, value)) {
    addFilter(selection, name, isNegated, scanner);
    return;
  }

  if (selection[name] !== undefined) badRequest(`The parameter ${quoted(key)} is given twice.`);
  if (name === 'order') selection.order = readOrder(selection, scanner);
  else
    selection[name] = Number(
      scanner.match(/\d{1,15}(?!\d)/y) ?? scanner.fail('a whole number of up to 15 digits'),
    );
  scanner.expectEnd();
}

export function parseParameters(
  table: TableDef,
  access: Access,
  parameters: readonly Parameter[],
): Selection {
  const selects = parameters.filter(([name]) => name === 'select');
  if (selects.length > 1) badRequest('The parameter "select" is given twice.');
  const selection = parseSelection(table, access, selects[0]?.[1] || '*');
  for (const parameter of parameters) if (parameter[0] !== 'select') applyParameter(selection, parameter);
  return selection;
}

function embeddedMember({ key, relation, selection, isCount }: Embedding): JsonMember[] {
  if (isCount) {
    const computation = {
      relation: relation.name,
      aggregate: { CountRows: null },
      filter: conditionOf(selection),
    };
    return [{ key, members: [{ key: 'count', computation }], isInList: true }];
  }
  // `relation()` is there only to be filtered by.
  return selection.items.length === 0
    ? []
    : [{ key, relation: relation.name, select: jsonSelectOf(selection) }];
}

export function jsonSelectOf(selection: Selection): JsonSelect {
  const { table, items, order = [], limit, offset } = selection;
  return {
    members: items.flatMap((item) =>
      'column' in item ? { key: item.key, column: item.column.name } : embeddedMember(item),
    ),
    rows: {
      filter: conditionOf(selection),
      order_by: order,
      limit: limit === undefined ? undefined : countLiteral(table.name, 'limit', limit),
      offset: offset === undefined ? undefined : countLiteral(table.name, 'offset', offset),
    },
  };
}
