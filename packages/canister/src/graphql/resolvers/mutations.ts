// Each of these adds the rows that it wrote to the reply, with commas between them.
import type { JsonMember, JsonReply } from '#database';
import type { Operation, Select, Update } from '#query';
import {
  failure,
  writableColumns,
  type Cell,
  type ColumnDef,
  type Literal,
  type RelationDef,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import type { Filter } from '#schema/filters';
import type { Chosen, Execution, Given } from '../schema/types.ts';
import { cellsOf, having, link, namesOf, notFound, parentCells, type Cells } from './links.ts';
import { listLiteral, literalOf, writtenLiteral } from './literals.ts';
import { memberOf } from './reads.ts';

/** An operation, given what it is to return. */
type Returning = (select: Select | undefined) => Operation<Literal>;

/** The inputs of the relations that other rows hold. */
type Links = readonly (readonly [RelationDef, Given | null])[];

const ANY_ORDER = { order_by: [] };

/** Whether a write can return these members itself. */
const areOwn = (members: readonly JsonMember[]): boolean =>
  members.every((member) => 'column' in member || 'json' in member);

function addSelected(
  table: TableDef,
  members: readonly JsonMember[],
  filter: Filter<Literal>,
  reply: JsonReply,
): void {
  reply.addRows({ members, rows: { filter, order_by: [] } }, (query) => ({
    Select: { table: table.name, query },
  }));
}

const keyIn = (table: TableDef, input: Given): Cells =>
  new Map(table.primaryKey.map((column) => [column, literalOf(column, input[column.name])]));

/** Parts an input's relations into cells of the row, which are added to `cells`, and links. */
function relationsIn(
  table: TableDef,
  input: Given,
  cells: Map<ColumnDef, ScalarLiteral>,
  reply: JsonReply,
): Links {
  const links: Links[number][] = [];
  for (const name in input) {
    const relation = table.relations.get(name);
    const given = input[name] as Given | null;
    if (!relation || (given === null && relation.many)) continue;
    if (!relation.foreignKey) links.push([relation, given]);
    else {
      for (const [column, literal] of parentCells(relation, given, reply)) {
        if (cells.has(column) && String(cells.get(column)?.value) !== String(literal.value))
          throw failure('INVALID_QUERY', `${name} and another field give ${column.name} different values.`, {
            table: table.name,
            column: column.name,
          });
        cells.set(column, literal);
      }
    }
  }
  return links;
}

/** Runs an operation on one row, and then its links. */
function writeRow(
  table: TableDef,
  operation: Returning,
  links: Links,
  { children }: Chosen,
  reply: JsonReply,
): void {
  const members = children.map(memberOf);
  const checkFound = (count: number): void => {
    if (count === 0) throw notFound(table, 'with that key');
  };
  if (links.length === 0 && members.every((member) => 'json' in member)) {
    // This asks for nothing of the row, and so needs no right to read it.
    checkFound(reply.run(operation(undefined)));
    reply.add(`{${members.map(({ key, json }) => `"${key}":${json}`).join()}}`);
  } else if (links.length === 0 && areOwn(members)) {
    checkFound(reply.addRows({ members, rows: ANY_ORDER }, ({ columns }) => operation(columns)));
  } else {
    const columns = [...new Set([...table.primaryKey, ...links.flatMap(([relation]) => relation.columns)])];
    const rows = reply.read(operation(namesOf(columns)));
    checkFound(rows.length);
    const row = rows[0] as Cell[];
    for (const [relation, input] of links) link(table, cellsOf(columns, row), relation, input, reply);
    addSelected(table, members, having(cellsOf(table.primaryKey, row)), reply);
  }
}

export function create(table: TableDef, chosen: Chosen, { reply }: Execution): void {
  const input = Object.fromEntries(
    // In a new row, null for a field that cannot be null is the same as leaving it out.
    Object.entries((chosen.args.input ?? {}) as Given).filter(
      ([name, value]) => value !== null || table.column.get(name)?.nullable,
    ),
  );
  const columns = writableColumns(table);
  const cells = new Map<ColumnDef, ScalarLiteral>();
  for (const column of columns)
    if (column.name in input) cells.set(column, literalOf(column, input[column.name]));
  const links = relationsIn(table, input, cells, reply);
  const rows: Literal = { kind: 'rows', value: [columns.map((column) => cells.get(column))] };
  const insert = { table: table.name, columns: namesOf(columns).Columns, rows };
  writeRow(
    table,
    (returning) => ({ Insert: { ...insert, ...(returning && { returning }) } }),
    links,
    chosen,
    reply,
  );
}

export function update(table: TableDef, chosen: Chosen, { reply }: Execution): void {
  const input = chosen.args.input as Given;
  const cells = new Map<ColumnDef, ScalarLiteral>();
  const changes: Update<Literal>['changes'][number][] = [];
  for (const column of table.columns) {
    const { name } = column;
    const value = input[name];
    if (value === undefined || table.primaryKey.includes(column)) continue;
    const { replace, append = null } =
      column.kind === 'blob' && value !== null ? (value as Given) : { replace: value };
    if (replace !== undefined && append !== null)
      throw failure('INVALID_QUERY', `${name} takes replace or append, and not both.`, {
        table: table.name,
        column: name,
      });
    if (replace !== undefined) cells.set(column, writtenLiteral(column, replace));
    else if (append !== null) changes.push([name, { Append: literalOf(column, append) }]);
  }
  const links = relationsIn(table, input, cells, reply);
  for (const [{ name }, Set] of cells) changes.push([name, { Set }]);
  const filter = having(keyIn(table, input));
  const operation: Returning = (returning) =>
    changes.length > 0
      ? { Update: { table: table.name, changes, filter, ...(returning && { returning }) } }
      : {
          Select: {
            table: table.name,
            query: { columns: returning ?? namesOf([]), eager_relations: [], order_by: [], filter },
          },
        };
  writeRow(table, operation, links, chosen, reply);
}

function deletedBy(table: TableDef, input: Given): Filter<Literal> {
  const id = table.primaryKey[0] as ColumnDef;
  const one = input[id.name] ?? undefined;
  if (Array.isArray(input.ids)) return { In: [id.name, listLiteral(id, input.ids.concat(one ?? []))] };
  if (one === undefined)
    throw failure('INVALID_QUERY', `A delete needs ${id.name} or ids.`, { table: table.name });
  return having(keyIn(table, input));
}

/** What `work` gives, with its writes undone. */
function onTrial<Result>({ database }: Execution, work: () => Result): Result {
  const undo = new Error('The trial is over.');
  let result: Result | undefined;
  try {
    database.atomically(() => {
      result = work();
      throw undo;
    });
  } catch (error) {
    if (error !== undo) throw error;
  }
  return result as Result;
}

export function remove(table: TableDef, { args, children }: Chosen, execution: Execution): void {
  const { reply, caller } = execution;
  const members = children.map(memberOf);
  const filter = deletedBy(table, args.input as Given);
  const key = namesOf(table.primaryKey);
  const deleting = (returning: Select): Operation<Literal> => ({
    Delete: { table: table.name, behavior: { Declared: null }, filter, returning },
  });
  if (areOwn(members)) {
    const hasColumns = members.some((member) => 'column' in member);
    reply.addRows({ members, rows: ANY_ORDER }, ({ columns }) => deleting(hasColumns ? columns : key));
    return;
  }
  // Related rows must be read before the delete. Under a policy, only the delete itself can tell which rows it reaches.
  let reached = filter;
  if (caller.access.reach(table, 'delete') !== 'all') {
    const keys = onTrial(execution, () => reply.read(deleting(key)));
    if (keys.length === 0) return;
    if ('In' in filter)
      reached = { In: [filter.In[0], listLiteral(table.primaryKey[0] as ColumnDef, keys.flat())] };
  }
  addSelected(table, members, reached, reply);
  reply.run(deleting(key));
}
