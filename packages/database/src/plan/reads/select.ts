import type { Output } from '#engine';
import type { Query } from '#query';
import { failure, type Slot } from '#schema';
import { conditionsOf } from '../filters/filter.ts';
import { leadsToRows } from '../filters/index-use.ts';
import { tableScope } from '../filters/table-scope.ts';
import { checkLimit } from '../limits.ts';
import { onlyStatement, type Compiled, type Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Rows } from '../sql/related-rows.ts';
import { identifiesRow, listOf, namedListOf, Source, type Field } from '../sql/source.ts';
import { where } from '../sql/text.ts';
import { CURSOR_OUTPUT, cursorOf, rangesAfter } from './cursor.ts';
import { highlighted } from './highlight.ts';
import { loadedRows } from './linked-rows.ts';
import { loadsOf, type Load } from './loads.ts';
import { memberPage } from './member-page.ts';
import { rowsOfNamedKey } from './named-key.ts';
import { orderBy, windowOf, type Term } from './ordering.ts';
import { RelatedValues, usesRelatedValues } from './related-values.ts';
import { rowOrder } from './row-order.ts';
import { search, searchOf } from './search.ts';
import { slicedColumns } from './slices.ts';

/** One level of a query: `SELECT ${distinct}${cells} ${rest}`. */
interface Level {
  readonly distinct: string;
  readonly cells: string;
  readonly rest: string;
  readonly outputs: readonly Output[];
}

/** What each row of a level holds. */
interface RowShape {
  readonly query: Query<Slot>;
  readonly chosen: readonly Field[];
  readonly loads: readonly Load[];
  readonly terms: readonly Term[];
  readonly related: RelatedValues | undefined;
  readonly depth: number;
}

/** The rows of a level, before they are sorted. */
interface FoundRows {
  readonly source: Source;
  readonly from: string;
  readonly conditions: readonly string[];
  /** As in `FilterScope`. */
  readonly visible?: string | undefined;
  readonly rank?: Field | undefined;
  /** Set when the policy finds the rows: the first of the conditions. */
  readonly finder?: string | undefined;
  readonly isDistinct: boolean;
}

/** A query with all its relations is one statement. */
export function compileSelect(planning: Planning, name: string, query: Query<Slot>): Compiled {
  const table = planning.rights.table(name);
  const builder = new Builder(planning);
  const stored = Source.at(table, 0);
  const named = rowsOfNamedKey(builder, stored, query.filter);
  const source = named?.source ?? planning.rights.shown(stored);
  const rows = { tables: [source.from], conditions: [], readable: named && [named.readable] };
  const { distinct, cells, rest, outputs } = level(builder, source, rows, query, 0);
  return onlyStatement(builder.build(`SELECT ${distinct}${cells || 'NULL'} ${rest}`, outputs, table));
}

function level(builder: Builder, source: Source, rows: Rows, query: Query<Slot>, depth: number): Level {
  const { planning } = builder;
  const { table } = source;
  const { rights } = planning;
  const isConfined = rights.require(table, 'read') !== 'all';
  const isFound =
    isConfined &&
    (depth > 0 ||
      rows.readable !== undefined ||
      query.search !== undefined ||
      leadsToRows(source, query.filter));
  const readable = rows.readable ?? (isConfined ? rights.readable(source, isFound ? 'test' : 'find') : []);
  const isMasked = source !== source.stored || rows.hasMaskedLinks === true;
  // A row that only a masked key leads to is hidden from this level.
  const confinement = isMasked ? [...rows.conditions, ...readable] : readable;
  const scope = tableScope(builder, source, confinement, { free: depth + 1, related: 0 });
  rows.conditions.push(...readable, ...conditionsOf(query.filter, scope));
  const sought = searchOf(query);
  const rank = sought && search(builder, source, rows, sought, depth);
  const related = usesRelatedValues(query)
    ? new RelatedValues(builder, source, query, depth, isConfined)
    : undefined;
  const chosen = source.chosen((related ?? query).columns);
  const loads = loadsOf(planning, table, query);
  const isDistinct = query.distinct === true && !identifiesRow(table, chosen);
  if (
    isDistinct &&
    (loads.length > 0 || query.slices?.length || related?.returned.length || chosen.length === 0)
  ) {
    const message =
      'A distinct query returns one or more whole columns, and no relations, computed values or slices.';
    throw failure('INVALID_QUERY', message, { table: table.name });
  }
  const terms =
    rows.order?.map((field) => ({ field, descending: false })) ??
    rowOrder(source, query, {
      distinct: isDistinct ? chosen : undefined,
      rank,
      related,
      // The order of an index could show that of a masked column in it.
      ranges: isMasked ? [] : scope.ranges,
    });
  const shape = { query, chosen, loads, terms, related, depth };
  const from = `FROM ${rows.tables.join(' CROSS JOIN ')}${related?.joins.sql ?? ''}`;
  const { conditions } = rows;
  const finder = isFound ? undefined : readable[0];
  const found = { source, from, conditions, visible: scope.visible, rank, finder, isDistinct };
  if (related?.joins.sql || related?.ordersByComputed) builder.revisitsPages = true;
  if (!related?.ordersByComputed) return sortedLevel(builder, found, shape);

  // The OFFSET keeps the subquery apart, so each value is computed once, and only for a row that the caller may read.
  const computed = Source.at(table, `${depth}_computed`);
  const values = `SELECT ${neededOf(found, shape)} ${from}${where(conditions)} LIMIT -1 OFFSET 0`;
  return sortedLevel(
    builder,
    { source: computed, from: `FROM (${values}) AS ${computed.alias}`, conditions: [], isDistinct },
    selectedBy(computed, shape),
  );
}

/** The select list of a subquery that the rows pass through before their cells are worked out. */
function neededOf({ source, rank }: FoundRows, { chosen, loads, terms, related }: RowShape): string {
  const needed = new Set([
    ...chosen,
    ...loads.flatMap(([{ columns }]) => source.all(columns)),
    ...(related?.links(source) ?? []),
    ...terms.map(({ field }) => field).filter((field) => field !== rank),
  ]);
  return namedListOf([...needed]);
}

/** The same shape, for rows that have passed through such a subquery. */
function selectedBy(subquery: Source, shape: RowShape, rank?: Field): RowShape {
  const { chosen, terms } = shape;
  return {
    ...shape,
    chosen: chosen.map((field) => subquery.selected(field)),
    terms: terms.map((term) =>
      term.field === rank ? term : { ...term, field: subquery.selected(term.field) },
    ),
  };
}

/** Puts the rows in order, and cuts the page from them. */
function sortedLevel(builder: Builder, rows: FoundRows, shape: RowShape): Level {
  const { source, from, conditions, visible, rank, finder } = rows;
  const { query, loads, terms, related, depth } = shape;
  const distinct = rows.isDistinct ? 'DISTINCT ' : '';
  const window = windowOf(builder, query);
  const within = (range?: string): string => from + where(conditions.concat(range ?? [])) + orderBy(terms);
  const ranges = query.after
    ? rangesAfter(builder, source.table, terms, query.after, {
        visible,
        isOneScan: related?.ordersByComputed === true,
      })
    : [];
  if (finder && query.limit && terms.length > 0 && ranges.length <= 1 && !related && !rows.isDistinct) {
    const cut = { readable: finder, conditions: conditions.slice(1).concat(ranges), terms, window };
    const found = memberPage(builder.planning.rights, source, cut);
    if (found)
      return { distinct, rest: found.rest, ...cellsOf(builder, found.page, selectedBy(found.page, shape)) };
  }
  // SQLite works out a row's cells before it sorts, so the page is cut first when they are costly.
  const hasCostlyCells =
    loads.length > 0 ||
    query.highlight !== undefined ||
    (related !== undefined && related.returned.length > 0);
  const isCutFirst =
    hasCostlyCells && window.clause !== '' && (query.order_by.length > 0 || rank !== undefined);
  if (ranges.length <= 1 && !isCutFirst) {
    const { cells, outputs } = cellsOf(builder, source, shape);
    return { distinct, cells, outputs, rest: within(ranges[0]) + window.clause };
  }

  const select = `SELECT ${distinct}${neededOf(rows, shape)} `;
  // The parts run one after another, and only until the window is full.
  const part = (range: string): string => `SELECT * FROM (${select}${within(range)} LIMIT ${window.end})`;
  const found = ranges.length > 1 ? ranges.map(part).join(' UNION ALL ') : select + within(ranges[0]);
  const page = Source.at(source.table, `${depth}_page`);
  const rest = `FROM (${found}${window.clause || ' LIMIT -1 OFFSET 0'}) AS ${page.alias}`;
  return { distinct: '', rest, ...cellsOf(builder, page, selectedBy(page, shape, rank)) };
}

function cellsOf(
  builder: Builder,
  source: Source,
  { query, chosen: whole, loads, terms, related, depth }: RowShape,
): Pick<Level, 'cells' | 'outputs'> {
  const chosen = query.highlight ? highlighted(builder, source, whole, query) : whole;
  const columns = query.slices
    ? slicedColumns(builder, source, chosen, query.slices)
    : chosen === source.fields
      ? source.list
      : listOf(chosen);
  if (loads.length === 0 && !query.with_cursor && !related) return { cells: columns, outputs: chosen };

  const cells = chosen.length > 0 ? [columns] : [];
  const outputs: Output[] = chosen.slice();
  if (related) {
    const computed = related.cells(source);
    cells.push(...computed.map(({ sql }) => sql));
    outputs.push(...computed);
  }
  for (const [relation, nested] of loads) {
    checkLimit('relationDepth', depth + 1);
    const { rights } = builder.planning;
    const target = rights.shown(Source.at(relation.target, depth + 1));
    const targetRows = loadedRows(builder.planning, source, [relation, nested], target, depth + 1);
    const inner = level(builder, target, targetRows, nested, depth + 1);
    const layout = builder.nest(inner.outputs);
    const rows = `SELECT ${inner.distinct}cistern_row(${layout}${inner.cells && ', '}${inner.cells}) AS _row ${inner.rest}`;
    cells.push(relation.many ? `(SELECT cistern_rows(_row) FROM (${rows}))` : `(${rows})`);
    outputs.push({ name: relation.name, layout, many: relation.many });
  }
  if (query.with_cursor) {
    cells.push(cursorOf(source.table, terms));
    outputs.push(CURSOR_OUTPUT);
  }
  return { cells: cells.join(', '), outputs };
}
