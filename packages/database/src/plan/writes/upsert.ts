import type { OnConflict } from '#query';
import { failure, type ColumnDef, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import { ALWAYS, updateChecks } from '../access/write-checks.ts';
import { Builder } from '../sql/builder.ts';
import type { Source } from '../sql/source.ts';
import { checked, type Check, type Refusal } from '../sql/text.ts';
import { assignedValues, setClause, writableNamed } from './assignments.ts';
import { cellValue, presenceOf } from './new-row.ts';
import { claimOf, type WriteAction } from './selection.ts';

export interface Upsert {
  readonly clause: string;
  readonly claim?: WriteAction;
  readonly isSecret?: boolean;
}

function uniqueSet(source: Source, names: readonly string[]): readonly ColumnDef[] {
  const { table } = source;
  if (names.length === 0) return table.primaryKey;
  const named = names.map((name) => source.field(name).column);
  const sets = [
    table.primaryKey,
    ...table.indexes.filter(({ unique }) => unique).map(({ columns }) => columns),
  ];
  const set = sets.find(
    (columns) => columns.length === named.length && columns.every((column) => named.includes(column)),
  );
  if (set) return set;
  const message = `An upsert's target must be the key of ${table.name}, or the columns of one of its unique indexes.`;
  throw failure('INVALID_QUERY', message, { table: table.name });
}

/** To a caller who may not update the row that is in the way, an upsert is an insert that clashes. */
function clash(table: TableDef, target: readonly ColumnDef[]): Refusal {
  const column = target.map(({ name }) => name).join(', ');
  const code = target === table.primaryKey ? 'PRIMARY_KEY_CONFLICT' : 'UNIQUE_CONFLICT';
  return { code, message: `${table.name} already has a row with this ${column}.`, table: table.name, column };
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
  const target = uniqueSet(source, names);
  const conflict = ` ON CONFLICT (${target.map((column) => quote(column.storedName)).join(', ')})`;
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
    if (target.includes(column) || (isIdentity && cell < 0)) continue;
    const isAlways = named.length > 0 && !isIdentity;
    const isGiven = isAlways ? ALWAYS : presenceOf(builder, cell);
    const otherwise = column.updatedAt ? proposed : source.field(column.name).sql;
    values.set(column, isAlways ? proposed : `iif(${isGiven()}, ${proposed}, ${otherwise})`);
    changed.set(column, isGiven);
  }
  const assigned = assignedValues(builder, source, values);
  // Finding a row by a masked value would tell which row has it.
  const masks = rights.masks(table)
    ? target.flatMap((column) => table.rules.protected.read.get(column) ?? [])
    : [];
  const reached = [
    ...rights.confine(source, 'update', returnsRows),
    ...masks.map((mask) => rights.predicates.holds(mask, source)),
  ];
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
        `${source.field(column.name).sql} = ${cellValue(finder, table, column, given.indexOf(column))}`,
    );
  return {
    clause: `${conflict} DO UPDATE ${setClause(source, assigned)}${guard}`,
    claim: claimOf({ builder: finder, source, conditions: [...conditions, ...reached] }),
    isSecret: !rights.mayDisclose(source, 'update', returnsRows),
  };
}
