// The `select` parameter: which columns and related rows a reply holds, and under which keys.
import type { Access } from '#database';
import type { Ordering } from '#query';
import { failure, LIMITS, type ColumnDef, type RelationDef, type TableDef } from '#schema';
import { findField } from '#schema/filters';
import type { Deferred } from './comparisons.ts';
import { badRequest, quoted, unsupported } from './messages.ts';
import { Scanner } from './scanner.ts';

/** The rows of one table, at the top of a reply or embedded in it. The other parameters fill in which rows. */
export interface Selection {
  readonly table: TableDef;
  readonly items: (SelectedColumn | Embedding)[];
  /** They are made last, since one may test an embedding whose own filters come later in the URL. */
  readonly conditions: Deferred[];
  /** By key, and by each name that only one has. */
  readonly embeddings: Map<string, Embedding | undefined>;
  order?: readonly Ordering[];
  limit?: number;
  offset?: number;
}

interface SelectedColumn {
  readonly key: string;
  readonly column: ColumnDef;
}

export interface Embedding {
  readonly key: string;
  /** As the URL spells it. Parameters may name an embedding by this, or by its key. */
  readonly name: string;
  readonly relation: RelationDef;
  readonly selection: Selection;
  /** A row with no such related row is left out. */
  readonly isInner: boolean;
  /** It gives `[{ "count": n }]` in place of the rows. */
  readonly isCount: boolean;
}

export const isReadable = (table: TableDef, access: Access): boolean =>
  access.sees(table) && access.reach(table, 'read') !== 'none';

export const readableRelations = ({ relations }: TableDef, access: Access): RelationDef[] =>
  [...relations.values()].filter(
    ({ target, through }) => isReadable(target, access) && (!through || isReadable(through.table, access)),
  );

export const embeddingsOf = ({ items }: Selection): Embedding[] => items.filter((item) => 'relation' in item);

const emptySelection = (table: TableDef): Selection => ({
  table,
  items: [],
  conditions: [],
  embeddings: new Map(),
});

function nameEmbeddings(selection: Selection): void {
  const [all, { embeddings }] = [embeddingsOf(selection), selection];
  for (const one of all) embeddings.set(one.name, embeddings.has(one.name) ? undefined : one);
  for (const one of all) embeddings.set(one.key, one);
}

/** PostgREST has no names for relations. Its callers name the other table, or a foreign key's column. */
function findRelation(table: TableDef, access: Access, name: string, hint: string | undefined): RelationDef {
  const all = readableRelations(table, access);
  const hasColumn = (columns: readonly ColumnDef[] | undefined, word: string): boolean =>
    columns?.length === 1 && columns[0]?.name === word;
  const ways = [
    all.filter((relation) => relation.name === name),
    all.filter(({ target }) => target.name === name),
    all.filter(({ foreignKey }) => hasColumn(foreignKey?.columns, name)),
  ];
  const fitsHint = ({ name: own, foreignKey, through, targetColumns }: RelationDef): boolean =>
    hint === undefined ||
    hint === own ||
    (through ? hint === through.table.name : hasColumn(foreignKey?.columns ?? targetColumns, hint));
  const found = ways.map((way) => way.filter(fitsHint)).find((way) => way.length > 0) ?? [];
  if (found.length === 1) return found[0] as RelationDef;
  const names = (found.length > 0 ? found : all).map((relation) => relation.name).join(', ') || 'none';
  const spelt = quoted(hint === undefined ? name : `${name}!${hint}`);
  return found.length > 0
    ? badRequest(`Several relations of ${table.name} fit ${spelt}. Name one of them: ${names}.`)
    : badRequest(`${table.name} has no public relation ${spelt}. It has: ${names}.`);
}

function readEmbedding(
  scanner: Scanner,
  parent: TableDef,
  access: Access,
  depth: number,
  name: string,
): Omit<Embedding, 'key'> {
  const marks: string[] = [];
  while (scanner.takes('!')) marks.push(scanner.name());
  const hints = marks.filter((mark) => mark !== 'inner' && mark !== 'left');
  if (hints.length > 1) badRequest(`The relation ${quoted(name)} has more than one hint.`);
  const relation = findRelation(parent, access, name, hints[0]);
  if (depth === LIMITS.relationDepth)
    throw failure('LIMIT_EXCEEDED', `Relations nest at most ${LIMITS.relationDepth} deep.`);
  const { target, many } = relation;
  scanner.expect('(');
  const isCount =
    many && (scanner.takes('count())') || (!target.column.has('count') && scanner.takes('count)')));
  const selection = emptySelection(target);
  if (!isCount && !scanner.takes(')')) {
    readItems(scanner, selection, access, depth + 1);
    scanner.expect(')');
  }
  return { name, relation, selection, isInner: marks.includes('inner'), isCount };
}

export function refuseJsonPath(scanner: Scanner): void {
  if (scanner.sees('->')) unsupported('A JSON path (->)', 'Select the whole column, and filter it with cs.');
}

function readItem(scanner: Scanner, table: TableDef, access: Access, depth: number): Selection['items'] {
  if (scanner.takes('*')) return table.columns.map((column) => ({ key: column.name, column }));
  if (scanner.sees('...')) unsupported('Spreading a relation (...)');
  const key = scanner.name();
  const name = !scanner.sees('::') && scanner.takes(':') ? scanner.name() : key;
  refuseJsonPath(scanner);
  if (scanner.sees('::')) unsupported('A cast (::)');
  if (scanner.sees('.') || (name === 'count' && !table.column.has(name) && !table.relations.has(name)))
    unsupported('An aggregate', 'To count rows, send Prefer: count=exact, or select relation(count).');
  if (scanner.sees('!') || scanner.sees('('))
    return [{ key, ...readEmbedding(scanner, table, access, depth, name) }];
  return [{ key, column: findField(table, name) }];
}

function readItems(scanner: Scanner, selection: Selection, access: Access, depth: number): void {
  const { table, items } = selection;
  const taken = new Map<string, ColumnDef | undefined>();
  do {
    scanner.skipSpaces();
    for (const item of readItem(scanner, table, access, depth)) {
      const column = 'column' in item ? item.column : undefined;
      if (!taken.has(item.key)) items.push(item);
      // `*,id` asks for one thing twice, which does no harm.
      else if (!column || taken.get(item.key) !== column)
        badRequest(`select gives the key ${quoted(item.key)} twice. Rename one, as in other:${item.key}.`);
      taken.set(item.key, column);
    }
    scanner.skipSpaces();
  } while (scanner.takes(','));
  nameEmbeddings(selection);
}

export function parseSelection(table: TableDef, access: Access, text: string): Selection {
  const scanner = new Scanner('select', text);
  const selection = emptySelection(table);
  readItems(scanner, selection, access, 0);
  scanner.expectEnd();
  return selection;
}
