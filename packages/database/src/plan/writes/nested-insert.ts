import { Format } from '#engine';
import type { InsertNested, InsertPart, Select } from '#query';
import { failure, isUniqueKey, type ColumnDef, type ForeignKeyDef, type Slot, type TableDef } from '#schema';
import { unreturnable } from '../access/write-checks.ts';
import { checkLimit } from '../limits.ts';
import type { Compiled, Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Prepared, RunInput } from '../sql/prepared.ts';
import { Source, type Field } from '../sql/source.ts';
import { checked, pairwiseEqual, toError, type Refusal } from '../sql/text.ts';
import { compileInsert, RETURNING_NEEDS_READ } from './insert.ts';

const invalid = (problem: string): Error => failure('INVALID_QUERY', `A nested insert ${problem}.`);

/** A foreign key of one part, which an earlier part's rows fill. */
interface Filling {
  readonly from: Part;
  readonly positions: Slot;
  /** For each column of the key: its place among what `from` keeps, and among this part's cells. */
  readonly cells: readonly (readonly [kept: number, cell: number])[];
}

interface Part {
  readonly given: InsertPart<Slot>;
  readonly table: TableDef;
  /** The columns that later statements need of its rows. */
  readonly keeps: ColumnDef[];
  readonly fillings: readonly Filling[];
}

function keptAt({ keeps }: Part, column: ColumnDef): number {
  return keeps.includes(column) ? keeps.indexOf(column) : keeps.push(column) - 1;
}

/** Only a foreign key can be filled, so no other value of a row passes to where the caller might read it. */
function fillingOf(
  table: TableDef,
  given: InsertPart<Slot>,
  parent: InsertPart<Slot>['parents'][number],
  earlier: readonly Part[],
): Filling {
  const from = earlier[parent.part];
  const isNamed = ({ columns }: ForeignKeyDef): boolean =>
    columns.map(({ name }) => name).join() === parent.columns.join();
  const key = table.foreignKeys.find((each) => each.target === from?.table && isNamed(each));
  if (!from || !key || !parent.columns.every((name) => given.columns.includes(name)))
    throw invalid(
      `can fill only a foreign key of ${table.name} that it lists, from an earlier part with the table that it refers to`,
    );
  const cells = key.columns.map(
    ({ name }, index) =>
      [keptAt(from, key.targetColumns[index] as ColumnDef), given.columns.indexOf(name)] as const,
  );
  return { from, positions: parent.positions, cells };
}

/** A statement that gives, for each row of values, one readable row that has them, or else fails. */
function lookUp(
  planning: Planning,
  source: Source,
  by: readonly (readonly [ColumnDef, number])[],
  chosen: readonly Field[],
  refusal: Refusal,
): Prepared {
  const builder = new Builder(planning);
  const values = by.map(([target, cell]) => ({ sql: builder.bind({ from: 'cell', cell, target }) }));
  const conditions = [
    pairwiseEqual(source.all(by.map(([column]) => column)), values),
    ...planning.rights.readable(source),
  ];
  const cells = [
    ...chosen.map(({ sql }) => sql),
    checked([[`${(source.key[0] as Field).sql} IS NOT NULL`, refusal]], 'NULL'),
  ];
  return builder.build(
    `SELECT ${cells.join(', ')} FROM (SELECT 1) LEFT JOIN ${source.from} ON ${conditions.join(' AND ')}`,
    chosen,
    source.table,
  );
}

function compilePart(planning: Planning, { given, table, keeps }: Part): Compiled {
  if (!given.exist) return compileInsert(planning, given, keeps.length > 0 ? keeps : undefined);
  const source = planning.rights.shown(Source.at(table, 0));
  const columns = given.columns.map((name) => source.field(name).column as ColumnDef);
  if (!isUniqueKey(table, columns))
    throw invalid(`finds rows of ${table.name} only by a unique set of columns`);
  const column = given.columns.join(', ');
  const refusal: Refusal = {
    code: 'BROKEN_REFERENCE',
    message: `There is no row of ${table.name} with this ${column} to connect.`,
    table: table.name,
    column,
  };
  const main = lookUp(
    planning,
    source,
    columns.map((each, cell) => [each, cell]),
    source.all(keeps),
    refusal,
  );
  return {
    main,
    run: (format, context) =>
      main.run(format, context, { rows: { slot: given.rows[0], width: columns.length } }),
  };
}

/** The main rows are read last, when the rows that let the caller read them, such as a membership, are there too. */
function readerOf(planning: Planning, part: Part, returning: Select): Prepared {
  const { table } = part;
  planning.rights.require(table, 'read', RETURNING_NEEDS_READ);
  const source = planning.rights.shown(Source.at(table, 0));
  const key = table.primaryKey.map((column) => [column, keptAt(part, column)] as const);
  return lookUp(planning, source, key, source.chosen(returning), unreturnable(table));
}

/**
 * A child that the caller can read shows its parent's key. If the database made that up, as with a UUID, the caller
 * must be able to read the parent too.
 */
function sightChecksOf(planning: Planning, parts: readonly Part[]): (readonly [Part, Prepared])[] {
  const { rights } = planning;
  const shown = new Set(
    parts.flatMap(({ table, fillings }) =>
      rights.reach(table, 'read') === 'none' ? [] : fillings.map(({ from }) => from),
    ),
  );
  return [...shown].flatMap((part) => {
    const { table, given, keeps } = part;
    const secrets = keeps.filter(
      (column) => column.default?.from === 'uuid' || column.default?.from === 'sql',
    );
    if (
      given.exist ||
      secrets.length === 0 ||
      (rights.reach(table, 'read') === 'all' && !rights.masks(table))
    )
      return [];
    const message = `The caller could not read this row of ${table.name}, whose generated key its related rows would show. Insert them apart, with a key of your own.`;
    const refusal: Refusal = { code: 'ACCESS_DENIED', message, table: table.name };
    if (rights.reach(table, 'read') === 'none') throw toError(refusal);
    const by = [...new Set([...table.primaryKey, ...secrets])].map(
      (column) => [column, keptAt(part, column)] as const,
    );
    return [[part, lookUp(planning, rights.shown(Source.at(table, 0)), by, [], refusal)] as const];
  });
}

/** One statement for each part, however many rows it has. The kernel carries the keys from one to the next. */
export function compileNestedInsert(
  planning: Planning,
  { parts: givenParts, main, returning }: InsertNested<Slot>,
): Compiled {
  checkLimit('nestedInsertParts', givenParts.length);
  const parts: Part[] = [];
  for (const given of givenParts) {
    const table = planning.rights.table(given.table);
    parts.push({
      given,
      table,
      keeps: [],
      fillings: given.parents.map((parent) => fillingOf(table, given, parent, parts)),
    });
  }
  const mainPart = parts[main];
  if (!mainPart || mainPart.given.exist) throw invalid('needs a main part that inserts rows');
  const reader = returning && readerOf(planning, mainPart, returning);
  const sightChecks = sightChecksOf(planning, parts);
  const compiled = parts.map((part) => compilePart(planning, part));
  const { kept } = planning.values;

  return {
    main: (compiled[main] as Compiled).main,
    assembled: { hasRows: reader !== undefined },
    run: (format, context) => {
      const keptRows = new Map<Part, Slot>();
      parts.forEach((part, index) => {
        for (const { from, positions, cells } of part.fillings) {
          for (const [keptCell, cell] of cells)
            kept.copyToRows(keptRows.get(from) as Slot, keptCell, part.given.rows, cell, positions);
        }
        const run = (): void => {
          const count = (compiled[index] as Compiled).run(Format.None, context);
          // A trigger may pass over a row, and the later ones would then get each other's children.
          if (part.keeps.length > 0 && count !== planning.values.rowCount(part.given.rows))
            throw failure(
              'CONSTRAINT_FAILED',
              `A trigger of ${part.table.name} passed over a row that others depend on.`,
              { table: part.table.name },
            );
        };
        if (part.keeps.length > 0) keptRows.set(part, kept.keep(run));
        else run();
      });
      const rowsKeptOf = (part: Part): RunInput => ({
        rows: { slot: (keptRows.get(part) as Slot)[0], width: part.keeps.length },
      });
      for (const [part, check] of sightChecks) check.run(Format.None, context, rowsKeptOf(part));
      reader?.run(format, context, rowsKeptOf(mainPart));
      return planning.values.rowCount(mainPart.given.rows);
    },
  };
}
