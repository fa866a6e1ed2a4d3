import { failure, type ColumnDef, type TableDef } from '#schema';
import { tokenize } from '#schema/sql';
import { clockCallIn } from '../sql/clock.ts';
import { mentions } from '../sql/names.ts';

const isBlobDecimal = ({ kind, storage }: ColumnDef): boolean => kind === 'decimal' && storage === 'blob';

/** SQLite computes in floats, where 0.1 * 3 is 0.30000000000000004. So a decimal is rounded to its scale. */
export function computedSql({ computed, kind, scale }: ColumnDef): string | undefined {
  const isRounded = computed !== undefined && kind === 'decimal' && scale !== undefined;
  return isRounded ? `round(${computed}, ${scale})` : computed;
}

/** Refuses a computed column whose values would come out wrong. */
export function checkComputed(table: TableDef, field: ColumnDef): void {
  if (field.computed === undefined) return;
  const refuse = (problem: string): never => {
    const details = { table: table.name, column: field.name };
    throw failure('INVALID_SCHEMA', `${table.className}.${field.name}: ${problem}`, details);
  };
  const clockCall = clockCallIn(field.computed);
  if (clockCall !== undefined)
    refuse(`${clockCall} depends on the clock, and a computed column can depend only on its row.`);
  const tokens = tokenize(field.computed);
  const opaque = table.columns.find(
    (column) => isBlobDecimal(column) && (column === field || mentions(tokens, column.storedName)),
  );
  if (opaque) {
    refuse(
      `SQL cannot compute with ${opaque.name}, a decimal stored as a blob. Give it a precision of 15 or less.`,
    );
  }
  if (field.kind === 'decimal' && field.scale === undefined) {
    refuse('a computed decimal needs a scale, to which it is rounded.');
  }
}
