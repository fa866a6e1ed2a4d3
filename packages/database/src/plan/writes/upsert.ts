import type { OnConflict } from '#query';
import {
  columnsIn,
  failure,
  targetedIndexes,
  writableColumns,
  type ColumnDef,
  type IndexDef,
  type TableDef,
} from '#schema';
import { quote } from '#schema/sql';
import { ALWAYS, updateChecks } from '../access/write-checks.ts';
import { Builder } from '../sql/builder.ts';
import { listOf, Source } from '../sql/source.ts';
import { checked, where, type Check, type Refusal } from '../sql/text.ts';
import { assignedValues, setClause, writableNamed } from './assignments.ts';
import { cellValue, presenceOf } from './new-row.ts';
import { claimOf, type Claim } from './selection.ts';
import { collationIn, isIndexed, seesIndexed } from './target-index.ts';

export interface Upsert {
  readonly clause: string;
  readonly claim?: Claim;
  readonly isSecret?: boolean;
}

function targetIndex(source: Source, names: readonly string[]): IndexDef {
  const { table } = source;
  const named =
    names.length === 0 ? table.primaryKey : names.map((name) => source.field(name).column as ColumnDef);
  const [index, other] = targetedIndexes(table, named);
  if (index && !other) return index;
  const message = other
    ? `An upsert's target names the columns of several partial indexes of ${table.name}, so it could mean any.`
    : `An upsert's target must be the key of ${table.name}, or the columns of one of its unique indexes.`;
  throw failure('INVALID_QUERY', message, { table: table.name });
}

/** To a caller who may not update the row that is in the way, an upsert is an insert that clashes. */
function clash(table: TableDef, target: readonly ColumnDef[]): Refusal {
  const column = target.map(({ name }) => name).join(', ');
  const code = target === table.primaryKey ? 'PRIMARY_KEY_CONFLICT' : 'UNIQUE_CONFLICT';
  return { code, message: `${table.name} already has a row with this ${column}.`, table: table.name, column };
}

/**
 * The cells of an upsert's row, with the key of the row in its way in place of a generated one.
 * SQLite would move the counter for a new key even though it inserts nothing.
 */
export function sparingKeys(
  builder: Builder,
  source: Source,
  given: readonly ColumnDef[],
  { target: names }: OnConflict,
  cells: readonly string[],
): readonly string[] {
  const { table } = source;
  const [key] = table.primaryKey;
  const index = targetIndex(source, names);
  const { columns: target, where: condition } = index;
  if (key?.default?.from !== 'counter' || target.includes(key)) return cells;
  if (condition !== undefined && columnsIn(table, condition).includes(key)) return cells;

  const columns = writableColumns(table);
  const proposed = (column: ColumnDef): string =>
    column.computed === undefined
      ? (cells[columns.indexOf(column)] as string)
      : computedFrom(table, cells, column.computed, column);
  const existing = Source.at(table, 'existing');
  // The first test can use the index. The second holds whatever collation the index has.
  const clashes = target.map((column) => {
    const equal = `${existing.field(column.name).sql} = ${proposed(column)}`;
    const collation = collationIn(index, column);
    if (collation !== '') return equal + collation;
    return column.kind === 'text' ? `${equal} AND ${equal} COLLATE BINARY` : equal;
  });
  // Two rows clash in a partial index only if both are in it.
  if (condition !== undefined) clashes.push(...isIndexed(index), computedFrom(table, cells, condition));
  const found = `(SELECT cistern_existing_key(${listOf(existing.key)}) FROM ${existing.from}${where(clashes)})`;
  return cells.map((cell, place) => {
    if (columns[place] !== key) return cell;
    const spared = `ifnull(${found}, ${cell})`;
    return given.includes(key)
      ? `iif(${presenceOf(builder, given.indexOf(key))()}, ${cell}, ${spared})`
      : spared;
  });
}

/** The value of an expression, such as that of the computed column `own`, over a new row's cells and what they compute. */
function computedFrom(table: TableDef, cells: readonly string[], sql: string, own?: ColumnDef): string {
  const inputs = columnsIn(table, sql)
    .filter((other) => other !== own)
    .map((other) => {
      const value =
        other.computed === undefined
          ? cells[writableColumns(table).indexOf(other)]
          : computedFrom(table, cells, other.computed, other);
      return `${value ?? 'NULL'} AS ${quote(other.storedName)}`;
    });
  return `(SELECT (${sql}\n) FROM (SELECT ${inputs.join(', ') || 'NULL'}))`;
}

/** The ON CONFLICT clause of an insert whose rows have the `given` columns. */
export function compileUpsert(
  builder: Builder,
  source: Source,
  given: readonly ColumnDef[],
  { target: names, action }: OnConflict,
  returnsRows: boolean,
): Upsert {
  const { planning } = builder;
  const { rights } = planning;
  const { table } = source;
  const index = targetIndex(source, names);
  const target = index.columns;
  const terms = target.map((column) => quote(column.storedName) + collationIn(index, column));
  const conflict = ` ON CONFLICT (${terms.join(', ')})${where(isIndexed(index))}`;
  if ('Ignore' in action) return { clause: `${conflict} DO NOTHING` };

  rights.require(table, 'update', ', which an upsert needs');

  const named = writableNamed(source, action.Update);
  const values = new Map<ColumnDef, string>();
  const changed = new Map<ColumnDef, () => string>();
  for (const column of named.length > 0 ? named : given) {
    const cell = given.indexOf(column);
    const proposed = `excluded.${quote(column.storedName)}`;
    // A generated key, or the caller as owner, is for a new row. It never replaces what a stored row has.
    const isIdentity = table.primaryKey.includes(column) || column.isOwner;
    // Where case is ignored, the stored spelling stays unless the caller names the column.
    const isRespelled = named.length > 0 && collationIn(index, column) !== '';
    if ((target.includes(column) && !isRespelled) || (isIdentity && cell < 0)) continue;
    const isAlways = named.length > 0 && !isIdentity;
    const isGiven = isAlways ? ALWAYS : presenceOf(builder, cell);
    const otherwise = column.updatedAt ? proposed : source.field(column.name).sql;
    values.set(column, isAlways ? proposed : `iif(${isGiven()}, ${proposed}, ${otherwise})`);
    changed.set(column, isGiven);
  }
  const assigned = assignedValues(builder, source, values);
  const reached = [...rights.confine(source, 'update', returnsRows), ...seesIndexed(rights, source, index)];
  const checks: Check[] = reached.length > 0 ? [[reached.join(' AND '), clash(table, target)]] : [];
  if (!rights.isAboveRules(table, 'update'))
    checks.push(
      ...updateChecks(rights, {
        source,
        values: assigned,
        given: changed,
        consulted: [],
        isReadable: returnsRows,
      }),
    );
  const guard = checks.length > 0 ? ` WHERE ${checked(checks, '1')}` : '';
  const finder = new Builder(planning);
  const conditions = target
    .filter((column) => column.computed === undefined)
    .map(
      (column) =>
        `${source.field(column.name).sql}${collationIn(index, column)} = ${cellValue(finder, table, column, given.indexOf(column))}`,
    );
  return {
    clause: `${conflict} DO UPDATE ${setClause(source, assigned)}${guard}`,
    claim: claimOf({ builder: finder, source, conditions: [...conditions, ...isIndexed(index), ...reached] }),
    isSecret: !rights.mayDisclose(source, 'update', returnsRows),
  };
}
