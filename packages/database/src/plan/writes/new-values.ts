import { typeCode, type Target } from '#engine';
import type { Update } from '#query';
import {
  CisternError,
  failure,
  invalidValue,
  isIntegerKind,
  isNumberKind,
  KINDS,
  type ColumnDef,
  type Slot,
  type ValueKind,
} from '#schema';
import type { RunContext } from '../contexts.ts';
import type { Builder } from '../sql/builder.ts';
import type { Source } from '../sql/source.ts';
import { nativeRules } from './column-rules.ts';
import { rowsOf, type Selection } from './selection.ts';

export type Change = Update<Slot>['changes'][number][1];

const isSigned = (kind: Slot[1]): boolean => kind in KINDS && KINDS[kind as ValueKind].sum === 'int64';

function appended(builder: Builder, source: Source, column: ColumnDef, slot: Slot): string {
  const { table, name } = column;
  if (column.kind !== 'blob' || column.codec)
    throw failure(
      'INVALID_QUERY',
      `${table}.${name} is not a plain blob, so nothing can be appended to it.`,
      { table, column: name },
    );
  if (slot[1] === 'null') invalidValue(column, 'cannot have null appended');
  return `CAST(ifnull(${source.field(name).sql}, x'') || ${builder.value(slot, column)} AS BLOB)`;
}

export function newValue(builder: Builder, source: Source, column: ColumnDef, change: Change): string {
  const { table, name } = column;
  if ('Set' in change) {
    if (change.Set[1] === 'null' && !column.nullable) {
      throw failure('MISSING_VALUE', `${table}.${name} cannot be null.`, { table, column: name });
    }
    return builder.bind({ from: 'slot', slot: change.Set[0], target: column, rules: nativeRules(column) });
  }
  if ('Append' in change) return appended(builder, source, column, change.Append);
  if (!isNumberKind(column.kind) || column.codec) {
    throw failure('INVALID_QUERY', `${table}.${name} is not a number, so it can only be set.`, {
      table,
      column: name,
    });
  }
  const [operation, slot] = 'Add' in change ? ['add', change.Add] : ['subtract', change.Subtract];
  if (slot[1] === 'null') invalidValue(column, 'cannot be changed by null');
  // Only the result has to fit the column: an unsigned one may be changed by a negative amount.
  const amount: Target = isIntegerKind(column.kind)
    ? { kind: isSigned(slot[1]) ? 'int64' : 'nat', name, table }
    : column;
  return `cistern_${operation}(${typeCode(column)}, ${source.field(name).sql}, ${builder.value(slot, amount)})`;
}

/** The kernel's arithmetic knows no names, so each sum is tried alone to find the column that it failed for. */
export function blameSum(
  selection: Selection,
  sums: ReadonlyMap<ColumnDef, Change>,
  context: RunContext,
): Error | undefined {
  for (const [column, change] of sums) {
    const builder = selection.builder.fork();
    try {
      builder.runOnce(
        `SELECT count(${newValue(builder, builder.planning.rights.shown(selection.source), column, change)}) ${rowsOf(selection)}`,
        context,
      );
    } catch (error) {
      if (!(error instanceof CisternError)) throw error;
      const { table, name } = column;
      return failure(error.code, `${table}.${name}: ${error.message}`, { table, column: name });
    }
  }
  return undefined;
}
