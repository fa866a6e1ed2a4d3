import { isCaller, type ColumnDef, type TableDef } from '#schema';
import { Source } from '../sql/source.ts';
import type { Check, Refusal } from '../sql/text.ts';
import type { Rights } from './rights.ts';

/** The columns that a write gives values to, each with the condition that the current row does. */
export type GivenColumns = ReadonlyMap<ColumnDef, () => string>;

export const ALWAYS = (): string => '1';

const denied = ({ name: table }: TableDef, message: string, column?: ColumnDef): Refusal => ({
  code: 'ACCESS_DENIED',
  message,
  table,
  column: column?.name,
});

const ifGiven = (isGiven: () => string, condition: string): string =>
  isGiven === ALWAYS ? condition : `NOT ${isGiven()} OR ${condition}`;

/** The row of `source` as a write would leave it. */
const withValues = (source: Source, values: ReadonlyMap<ColumnDef, string>): Source =>
  source.with((field) => ({ ...field, sql: values.get(field.column as ColumnDef) ?? field.sql }));

function protectionChecks(
  { predicates }: Rights,
  right: 'insert' | 'update',
  given: GivenColumns,
  ...rows: readonly [Source, ...Source[]]
): Check[] {
  const { table } = rows[0];
  return [...table.rules.protected[right]].flatMap(([column, filter]): Check[] => {
    const isGiven = given.get(column);
    if (!isGiven) return [];
    const holds = [...new Set(rows.map((row) => predicates.holds(filter, row)))].join(' AND ');
    const message = `${table.name}.${column.name} is protected: the caller may not give it a value in this ${right}. Leave it out.`;
    return [[ifGiven(isGiven, holds), denied(table, message, column)]];
  });
}

/** Whether the owner may insert. That needs no check, since the owner column can only be given the caller. */
const allowsOwner = ({ rules, column }: TableDef): boolean =>
  rules.allowed.insert.some(
    ({ filter }) => filter && 'Eq' in filter && isCaller(filter.Eq[1]) && column.get(filter.Eq[0])?.isOwner,
  );

/**
 * What a new row must meet. It is judged before it is stored, so that a row cannot be its own permit,
 * as a new member who is an admin would otherwise be.
 */
export function insertChecks(
  rights: Rights,
  table: TableDef,
  values: ReadonlyMap<ColumnDef, string>,
  given: GivenColumns,
): Check[] {
  const row = withValues(Source.at(table, 0), values);
  const checks = protectionChecks(rights, 'insert', given, row);
  if (rights.reach(table, 'insert') === 'all' || allowsOwner(table)) return checks;
  const message = `No policy of ${table.name} allows the caller to insert this row.`;
  return [[rights.predicates.allows('insert', row), denied(table, message)], ...checks];
}

export interface RowUpdate {
  /** The row as it is stored. */
  readonly source: Source;
  readonly values: ReadonlyMap<ColumnDef, string>;
  readonly given: GivenColumns;
  /** The columns whose present values the statement depends on, so that its outcome tells of them. */
  readonly consulted: readonly ColumnDef[];
  /** The statement reaches only rows that the caller may read. */
  readonly isReadable: boolean;
}

const isHidden = ({ table, name }: ColumnDef): string =>
  `${table}.${name} is hidden from the caller in this row`;

// An update must not be a way to read. Even one that is rolled back would have shown what it uncovered.

/** What decides who may read a row is changed only by those who may read it. */
function takeoverChecks(rights: Rights, { source, values, given, isReadable }: RowUpdate): Check[] {
  const { table } = source;
  const checks: Check[] = [];
  for (const column of isReadable ? [] : values.keys()) {
    const isGiven = column.updatedAt ? ALWAYS : (given.get(column) ?? ALWAYS);
    const readable = table.rules.sightColumns.has(column) ? rights.predicate(source, 'read') : undefined;
    const message = `${table.name}.${column.name} decides who may read, so the caller can change it only in a row that it may read.`;
    if (readable !== undefined) checks.push([ifGiven(isGiven, readable), denied(table, message, column)]);
  }
  return checks;
}

/** A masked value cannot be added to. */
function consultedChecks(rights: Rights, { source, consulted }: RowUpdate): Check[] {
  const { table } = source;
  const checks: Check[] = [];
  for (const column of rights.masks(table) ? consulted : []) {
    const mask = table.rules.protected.read.get(column);
    if (!mask) continue;
    const refusal = denied(table, `${isHidden(column)}, so it can only be set.`, column);
    checks.push([rights.predicates.holds(mask, source), refusal]);
  }
  return checks;
}

/** A column that is masked before the update stays masked after it. */
function uncoveringChecks(rights: Rights, source: Source, after: Source): Check[] {
  const { table } = source;
  const checks: Check[] = [];
  for (const [column, mask] of rights.masks(table) ? table.rules.protected.read : []) {
    const isShown = rights.predicates.holds(mask, source);
    const willBeShown = rights.predicates.holds(mask, after);
    if (willBeShown === isShown) continue;
    const refusal = denied(table, `${isHidden(column)}, and the update would uncover it.`, column);
    checks.push([`${isShown} OR (${willBeShown}) IS NOT TRUE`, refusal]);
  }
  return checks;
}

/** What the update of a row must meet, given that the caller may update the row as it is. Look-ups see the old data. */
export function updateChecks(rights: Rights, update: RowUpdate): Check[] {
  const { source, values, given } = update;
  const { table } = source;
  const after = withValues(source, values);
  // These go first: a verdict on the new row would tell of the hidden values that it is made from.
  const checks = [...takeoverChecks(rights, update), ...consultedChecks(rights, update)];
  if (!rights.isGranted(table, 'update')) {
    const stillAllowed = rights.predicates.allows('update', after);
    if (
      rights.reach(table, 'update') !== 'all' &&
      stillAllowed !== rights.predicates.allows('update', source)
    ) {
      checks.push([
        stillAllowed,
        denied(table, `No policy of ${table.name} allows the caller to leave a row as this update would.`),
      ]);
    }
    checks.push(...protectionChecks(rights, 'update', given, source, after));
  }
  return [...checks, ...uncoveringChecks(rights, source, after)];
}

/** A row is given back only to a caller who may read it as it has been written. */
export function returnChecks(rights: Rights, written: Source): Check[] {
  const { table } = written;
  const readable = rights.predicate(written, 'read');
  return readable === undefined ? [] : [[readable, unreturnable(table)]];
}

export const unreturnable = (table: TableDef): Refusal =>
  denied(
    table,
    `The caller could not read this row of ${table.name}, so it cannot be given back. To write it all the same, turn \`returning\` off.`,
  );
