import type { Engine, Target } from '#engine';
import {
  failure,
  fieldLiteral,
  invalidValue,
  jsonCodec,
  messageOf,
  NULL,
  type BaseValue,
  type ColumnDef,
  type ErrorCode,
  type NativeRule,
  type RuleDef,
  type ScalarLiteral,
  type Slot,
} from '#schema';
import { inRow } from '../sqlite-errors.ts';
import { admitJson } from './json-for-rules.ts';

type Meter = Engine['meter'];

/** Whether a column's values must pass through JavaScript. The kernel checks the syntax of plain JSON itself. */
export function needsJavaScript({ codec, sanitizers, validators }: ColumnDef): boolean {
  const rules = [...sanitizers, ...validators];
  return (codec !== undefined && codec !== jsonCodec) || rules.some((rule) => rule.native === undefined);
}

/** The rules for the kernel to apply: all of a column's, or none, since their order matters. */
export function nativeRules(column: ColumnDef): NativeRule[] | undefined {
  const rules = [...column.sanitizers, ...column.validators];
  return rules.length === 0 || needsJavaScript(column)
    ? undefined
    : rules.flatMap((rule) => rule.native ?? []);
}

/** A value in its field's own form. */
export function decoded(meter: Meter, column: ColumnDef, base: BaseValue, row?: number): unknown {
  const { codec } = column;
  if (base === null || !codec) return base;
  return meter.interruptibly(() => {
    try {
      return codec.decode(base);
    } catch (error) {
      return invalidValue(column, `cannot be decoded: ${messageOf(error)}`, row);
    }
  });
}

function applied(
  column: ColumnDef,
  rules: readonly RuleDef[],
  code: ErrorCode,
  given: unknown,
  row?: number,
): unknown {
  let value = given;
  for (const rule of rules) {
    if (value === null) break;
    try {
      value = rule.apply(value);
    } catch (error) {
      const { table, name } = column;
      const message = `${inRow(row)}${table}.${name} breaks the rule ${rule.name}: ${messageOf(error)}`;
      throw failure(code, message, { table, column: name, rule: rule.name, row });
    }
  }
  return value;
}

/**
 * Sanitizes a value, then validates it. Gives what to store in its place, or undefined to keep it: JavaScript would
 * round the microseconds of a time, and the long numbers of JSON.
 */
export function cleaned(
  meter: Meter,
  column: ColumnDef,
  base: BaseValue | undefined,
  row?: number,
): ScalarLiteral | undefined {
  if (base === null || base === undefined) return undefined;
  const given = decoded(meter, column, base, row);
  if (meter.isOpen && column.codec === jsonCodec) admitJson(meter, column, base as string, given);
  const sanitized = applied(column, column.sanitizers, 'SANITIZE_FAILED', given, row);
  const value = applied(column, column.validators, 'VALIDATION_FAILED', sanitized, row);
  const isCustom = column.codec !== undefined && column.codec !== jsonCodec;
  // A sanitizer may have changed an object in place.
  const mayDiffer = isCustom || (typeof given === 'object' && column.sanitizers.length > 0);
  if (value === given && !mayDiffer) return undefined;
  if (value === null) return NULL;
  if (!column.codec) return fieldLiteral(column, value, row);
  return meter.interruptibly(() => fieldLiteral(column, value, row));
}

/** A sanitizer may round a decimal to fit, so it is read with any number of digits. */
const unrounded = (column: ColumnDef): Target =>
  column.kind === 'decimal'
    ? { kind: 'decimal', storage: 'blob', name: column.name, table: column.table }
    : column;

export function cleanSlot({ values, meter }: Engine, column: ColumnDef, slot: Slot): void {
  const literal = cleaned(meter, column, values.read(slot, unrounded(column)));
  if (literal) values.write(slot, literal);
}

export function cleanCells({ values, meter }: Engine, column: ColumnDef, rows: Slot, cell: number): void {
  const bases = values.readColumn(rows, cell, unrounded(column));
  const literals = bases.map(meter.checking((base, row) => cleaned(meter, column, base, row)));
  if (literals.every((literal) => literal === undefined)) return;
  const kept = (base: BaseValue | undefined): ScalarLiteral | undefined =>
    base === undefined ? base : base === null ? NULL : ({ kind: column.kind, value: base } as ScalarLiteral);
  values.writeColumn(
    rows,
    cell,
    literals.map((literal, row) => literal ?? kept(bases[row])),
  );
}
