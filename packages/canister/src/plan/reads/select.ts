import type { Output } from '../../../../engine/src/values/value-engine.ts';
import { failure } from '../../../../schema/src/errors.ts';
import type { TableDef } from '../../../../schema/src/model/definitions.ts';
import type { Slot } from '../../../../schema/src/model/values.ts';
import type { Query } from '../../../../schema/src/query/model.ts';
import { conditionsOf, tableScope } from '../filters/filter.ts';
import { checkLimit, onlyStatement, type Compiled, type Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { relatedRows, type Rows } from '../sql/related-rows.ts';
import { identifiesRow, listOf, Source, type Field } from '../sql/source.ts';
import { where } from '../sql/text.ts';
import { CURSOR_OUTPUT, cursorOf, rangesAfter } from './cursor.ts';
import { loadsOf, type Load } from './loads.ts';
import { breakTies, checkDistinctOrder, orderBy, orderTerms, windowOf, type Term } from './ordering.ts';
import { search } from './search.ts';
import { slicedColumns } from './slices.ts';

/** One level of a query: `SELECT ${distinct}${cells} ${rest}`. */
interface Level {
  readonly distinct: string;
  readonly cells: string;
  readonly rest: string;
  readonly outputs: readonly Output[];
}

/** A query with all its relations is one statement. */
export function compileSelect(planning: Planning, name: string, query: Query<Slot>): Compiled {
  const table = planning.rights.table(name);
  const builder = new Builder(planning);
  const source = Source.at(table, 0);
  const { distinct, cells, rest, outputs } = level(
    builder,
    source,
    { tables: [source.from], conditions: [] },
    query,
    0,
  );
  return onlyStatement(builder.build(`SELECT ${distinct}${cells || 'NULL'} ${rest}`, outputs, table));
}

const invalid = ({ name }: TableDef, message: string): Error =>
  failure('INVALID_QUERY', message, { table: name });

function hasIndex(table: TableDef, { column }: Field): boolean {
  const includes = ({ columns }: TableDef['indexes' | 'foreignKeys'][number]): boolean =>
    columns.some((indexed) => indexed === column);
  return column !== table.primaryKey[0] && (table.indexes.some(includes) || table.foreignKeys.some(includes));
}

function level(builder: Builder, source: Source, rows: Rows, query: Query<Slot>, depth: number): Level {
  const { planning } = builder;
  const { table } = source;
  const scope = tableScope(builder, source, depth + 1);
  rows.conditions.push(...planning.rights.readable(builder, source), ...conditionsOf(query.filter, scope));
  const rank = query.search && search(builder, source, rows, query.search, depth);
  const chosen = source.chosen(query.columns);
  const loads = loadsOf(planning, table, query);
  const usesCursor = query.with_cursor === true || query.after !== undefined;
  const isDistinct =
    query.distinct === true &&
    !identifiesRow(
      table,
      chosen.map(({ column }) => column),
    );

  const terms = orderTerms(query.order_by, (name) => source.field(name));
  if (isDistinct) {
    if (loads.length > 0 || query.slices?.length || chosen.length === 0) {
      throw invalid(table, 'A distinct query returns one or more whole columns, and no relations or slices.');
    }
    checkDistinctOrder(terms, chosen);
    breakTies(terms, chosen);
  } else if (terms.length > 0) {
    if (
      !identifiesRow(
        table,
        terms.map(({ field }) => field.column),
      )
    )
      breakTies(terms, source.key);
  } else if (rank) {
    if (usesCursor)
      throw invalid(table, 'Ranks shift as rows are written, so a search with a cursor needs an order.');
    terms.push(
      { field: rank, descending: true },
      ...source.key.map((field) => ({ field, descending: false })),
    );
  } else if (usesCursor || depth > 0 || !scope.ranges.some((field) => hasIndex(table, field))) {
    // Otherwise the rows come as the index has them: the key's order would cost a sort, or the use of the index.
    breakTies(terms, source.key);
  }

  const distinct = isDistinct ? 'DISTINCT ' : '';
  const window = windowOf(builder, query);
  const from = `FROM ${rows.tables.join(' CROSS JOIN ')}`;
  const ordered = (conditions: readonly string[]): string => from + where(conditions) + orderBy(terms);
  const ranges = query.after ? rangesAfter(builder, table, terms, query.after) : [];
  // SQLite works out a row's cells before it sorts, so the page is cut first when they are costly.
  const isCutFirst =
    loads.length > 0 && window.clause !== '' && (query.order_by.length > 0 || rank !== undefined);
  if (ranges.length <= 1 && !isCutFirst) {
    const rest = ordered([...rows.conditions, ...ranges]) + window.clause;
    return { distinct, rest, ...cellsOf(builder, source, query, loads, terms, depth) };
  }

  const needed = [
    ...chosen,
    ...terms.map(({ field }) => field),
    ...loads.flatMap(([{ columns }]) => source.all(columns)),
  ];
  const select = `SELECT ${distinct}${listOf([...new Set(needed)].filter((field) => field !== rank))} `;
  const part = (range: string): string =>
    `SELECT * FROM (${select}${ordered([...rows.conditions, range])} LIMIT ${window.end})`;
  const found =
    ranges.length > 1
      ? ranges.map(part).join(' UNION ALL ')
      : select + ordered([...rows.conditions, ...ranges]);
  const page = Source.at(table, `${depth}_page`);
  const rest = `FROM (${found}${window.clause || ' LIMIT -1 OFFSET 0'}) AS ${page.alias}`;
  return { distinct: '', rest, ...cellsOf(builder, page, query, loads, terms, depth) };
}

function cellsOf(
  builder: Builder,
  source: Source,
  query: Query<Slot>,
  loads: readonly Load[],
  terms: readonly Term[],
  depth: number,
): Pick<Level, 'cells' | 'outputs'> {
  const chosen = source.chosen(query.columns);
  if (chosen === source.fields && loads.length === 0 && !query.slices && !query.with_cursor) {
    return { cells: source.list, outputs: chosen };
  }
  const cells = slicedColumns(builder, source, chosen, query.slices);
  const outputs: Output[] = [...chosen];
  for (const [relation, nested] of loads) {
    checkLimit('relationDepth', depth + 1);
    const target = Source.at(relation.target, depth + 1);
    const inner = level(
      builder,
      target,
      relatedRows(builder, source, relation, target, depth + 1),
      nested,
      depth + 1,
    );
    const layout = builder.nest(inner.outputs);
    const rows = `SELECT ${inner.distinct}cistern_row(${layout}${inner.cells && ', '}${inner.cells}) AS _row ${inner.rest}`;
    cells.push(relation.many ? `(SELECT cistern_rows(_row) FROM (${rows}))` : `(${rows})`);
    outputs.push({ name: relation.name, layout, many: relation.many });
  }
  if (query.with_cursor) {
    cells.push(cursorOf(source, terms));
    outputs.push(CURSOR_OUTPUT);
  }
  return { cells: cells.join(', '), outputs };
}
