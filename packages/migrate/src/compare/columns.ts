import type { Engine } from '#engine';
import type { ColumnDef } from '#schema';
import type { StoredColumn, StoredTable } from '../catalog/catalog.ts';
import { includesName, literalSql, sameExpression } from '../sql/names.ts';
import { suitability } from '../types/affinity.ts';
import { computedSql } from '../types/computed.ts';
import { describeType } from '../types/declared-type.ts';
import { defaultSql, evaluate, isConstant } from '../types/defaults.ts';
import { ColumnRows } from '../types/fits.ts';

/** How a stored column differs from its field, in words that follow the column's name. */
export interface ColumnChanges {
  readonly type: string | undefined;
  readonly nullability: string | undefined;
  readonly default: string | undefined;
  readonly computed: string | undefined;
}

export function compareColumn(
  engine: Engine,
  field: ColumnDef,
  table: StoredTable,
  column: StoredColumn,
): ColumnChanges {
  const rows = new ColumnRows(engine.sql, table.name, column.name);
  return {
    type: compareType(field, table, column, rows),
    nullability: compareNullability(field, table, column, rows),
    default: compareDefault(engine, field, column),
    computed: compareComputed(field, column),
  };
}

export function listChanges(changes: ColumnChanges): string[] {
  return [changes.type, changes.nullability, changes.default, changes.computed].filter(
    (text) => text !== undefined,
  );
}

function compareType(
  field: ColumnDef,
  table: StoredTable,
  column: StoredColumn,
  rows: ColumnRows,
): string | undefined {
  const wanted = describeType(field);
  if (column.recorded !== undefined) {
    const recorded = describeType(column.recorded);
    if (recorded !== wanted) return `is ${wanted} in the class, and ${recorded} in the migrations`;
  } else {
    const isCounter = field.default?.from === 'counter';
    const grade = suitability(isCounter ? { kind: 'int64' } : field, column.affinity, table.strict);
    const declared = `is ${wanted} in the class, and ${column.type} in the migrations`;
    if (grade === 'harmful') return `${declared}, where SQLite would change or refuse some values`;
    if (grade === 'unusual' && rows.isEmpty()) return declared;
  }
  const misfit = rows.misfit(field);
  return misfit && `is ${wanted} in the class, but holds ${misfit}`;
}

function compareNullability(
  field: ColumnDef,
  table: StoredTable,
  column: StoredColumn,
  rows: ColumnRows,
): string | undefined {
  if (field.nullable)
    return column.notNull ? 'is nullable in the class, and NOT NULL in the migrations' : undefined;
  if (column.notNull) return undefined;
  // People seldom write NOT NULL on a key or a generated column, and a request cannot put NULL in either.
  const isImplied = includesName(table.primaryKey, column.name) || column.computed !== undefined;
  if (isImplied && rows.find(`${rows.value} IS NULL`) === undefined) return undefined;
  return 'is required in the class, but may be NULL in the migrations';
}

/** Cistern fills in a field's default itself, so a hand-written column may lack it, or have one that the field lacks. */
function compareDefault(engine: Engine, field: ColumnDef, column: StoredColumn): string | undefined {
  const [wanted, stored] = [defaultSql(engine, field), column.defaultSql];
  const mustMatch = column.recorded !== undefined;
  let same = !mustMatch || wanted === stored;
  if (wanted !== undefined && stored !== undefined) {
    if (sameExpression(wanted, stored)) return undefined;
    if (isConstant(wanted) && isConstant(stored)) same = sameConstant(engine, wanted, stored, column);
  }
  return same
    ? undefined
    : `has the default ${wanted ?? 'NULL'} in the class, and ${stored ?? 'NULL'} in the migrations`;
}

function sameConstant({ sql }: Engine, a: string, b: string, { affinity }: StoredColumn): boolean {
  return literalSql(evaluate(sql, a, affinity)) === literalSql(evaluate(sql, b, affinity));
}

function compareComputed(field: ColumnDef, column: StoredColumn): string | undefined {
  const computed = computedSql(field);
  if (computed === undefined)
    return column.computed && 'is a generated column in the migrations, but not in the class';
  if (column.computed === undefined) return 'is computed in the class, but not in the migrations';
  // `cistern pull` copies the stored expression into the class, with any rounding already in it.
  return sameExpression(computed, column.computed) || sameExpression(field.computed ?? '', column.computed)
    ? undefined
    : `is computed as ${computed} in the class, and as ${column.computed} in the migrations`;
}
