// JavaScript that the sample run runs in the canister, to reach the code that the application's own methods use.
import { isNumberKind, isOptionalOnInsert, writableColumns, type ColumnDef, type TableDef } from '#schema';

/** Only text, booleans and numbers get a value. A call that needs another kind fails, which does no harm. */
function valuesOf(columns: readonly ColumnDef[]): Record<string, unknown> {
  const valueOf = ({ kind, values }: ColumnDef): unknown => {
    if (kind === 'text') return values?.[0] ?? 'a';
    return kind === 'boolean' ? false : isNumberKind(kind) ? 1 : undefined;
  };
  return Object.fromEntries(columns.map((column) => [column.name, valueOf(column)]));
}

/** Calls of the embedded API on a table, which it has under `key`. */
export function embeddedCalls(key: string, table: TableDef): string[] {
  const required = writableColumns(table).filter((column) => !isOptionalOnInsert(column));
  const row = JSON.stringify(valuesOf(required));
  const where = JSON.stringify(valuesOf(table.primaryKey));
  const relations = JSON.stringify(
    Object.fromEntries([...table.relations.keys()].map((name) => [name, true])),
  );
  const calls = [
    `insert(${row})`,
    `insertMany([${row}])`,
    `select({ where: ${where} })`,
    `first({ where: ${row}, with: ${relations} })`,
    `count()`,
    `update({ where: ${where}, set: ${row} })`,
  ].map((call) => `db[${JSON.stringify(key)}].${call}`);
  return [...calls, `db.transaction((db) => ${calls[2]})`].map(
    (call) => `{ const db = _cisternDatabase.asCaller(); ${call} }`,
  );
}
