import type { Output } from '#engine';
import type { Changes } from '#query';
import { failure, type Slot, type TableDef } from '#schema';
import type { Plan } from '../plan.ts';
import { onlyStatement, type Compiled, type Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { stringLiteral } from '../sql/text.ts';

const OUTPUTS: readonly Output[] = [
  { name: 'table', type: { kind: 'text' }, nullable: true },
  { name: 'version', type: { kind: 'int64' }, nullable: true },
  { name: 'granted', type: { kind: 'boolean' }, nullable: true },
];

/** See `Versions` in the query model. It reads no table, so a poll touches few pages. */
export function compileVersions(planning: Planning, earlier: readonly Plan[]): Compiled {
  const { rights, context } = planning;
  const asked =
    earlier.length > 0
      ? new Set(earlier.flatMap((plan) => plan.tablesRead()))
      : [...context.schema.tables.values()].filter(({ changes }) => changes);
  // A write's plan also asks about tables that the caller turns out to have no right to read.
  const tables = [...asked].filter((table) => rights.reach(table, 'read') !== 'none');
  const rowOf = (table: TableDef): string => {
    const isGranted = rights.isGranted(table, 'read');
    const ids = table.changes ? context.log?.idsBehind(table, isGranted) : undefined;
    return `(${stringLiteral(table.name)}, ${ids ? `cistern_version(${ids.join()})` : 'NULL'}, ${Number(isGranted)})`;
  };
  const rows = ['(NULL, cistern_time(), NULL)', ...tables.map(rowOf)];
  return onlyStatement(new Builder(planning).build(`VALUES ${rows.join(', ')}`, OUTPUTS));
}

export function compileChanges(planning: Planning, request: Changes<Slot>): Compiled {
  const { rights, context } = planning;
  const table = rights.table(request.table);
  rights.require(table, 'read');
  if (table.changes && context.log) return context.log.compileChanges(planning, request);
  if (table.changes) throw failure('INVALID_QUERY', 'The changes of a table have no plan to explain.');
  throw failure('INVALID_QUERY', `${table.name} has no feed of changes. Give its @Table { changes: true }.`, {
    table: table.name,
  });
}
