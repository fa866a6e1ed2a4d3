import { failure, messageOf, type ErrorCode } from '../errors.ts';
import { KINDS } from '../kinds/all.ts';
import { digitsProblem } from '../kinds/decimal.ts';
import { isPrincipal } from '../kinds/principal.ts';
import type { ColumnDef } from '../model/definitions.ts';
import type { ScalarLiteral, ValueKind } from '../model/values.ts';
import { placeholderOf, Reference } from './reference.ts';

/** What a value is given for: a column, or something like one, such as an aggregate. */
export interface Subject extends Pick<ColumnDef, 'name' | 'kind' | 'codec' | 'values'> {
  readonly table?: string;
  /** The column itself, where `name` is an alias for it. */
  readonly origin?: ColumnDef;
}

export const NULL: ScalarLiteral = { kind: 'null', value: null };

/** The message never holds the value, which may be a secret. */
function refuseValue(
  code: ErrorCode,
  subject: Subject,
  problem: string,
  row?: number,
  cause?: unknown,
): never {
  const { table, name } = subject.origin ?? subject;
  const where = `${table === undefined ? name : `${table}.${name}`}${row === undefined ? '' : ` in row ${row}`}`;
  const details = { table, column: table === undefined ? undefined : name, row };
  throw failure(code, `${where} ${problem}.`, details, cause === undefined ? undefined : { cause });
}

export function invalidValue(subject: Subject, problem: string, row?: number, cause?: unknown): never {
  return refuseValue('INVALID_VALUE', subject, problem, row, cause);
}

/** A base value of `kind`, whatever the subject's own kind and codec. */
export function baseLiteral(subject: Subject, kind: ValueKind, value: unknown, row?: number): ScalarLiteral {
  const check = KINDS[kind];
  const accepted = check.accept(value);
  if (accepted === undefined) {
    const isBroken = kind === 'text' && typeof value === 'string';
    invalidValue(
      subject,
      isBroken ? 'has a lone surrogate, which is not Unicode' : `must be ${check.expected}`,
      row,
    );
  }
  return { kind, value: accepted } as ScalarLiteral;
}

/** A value, other than null, in its field's form. */
export function fieldLiteral(subject: Subject, value: unknown, row?: number): ScalarLiteral {
  if (value instanceof Reference) return placeholderOf(value, subject);
  let base = value;
  if (subject.codec !== undefined) {
    try {
      base = subject.codec.encode(value);
    } catch (error) {
      invalidValue(subject, `cannot be encoded: ${messageOf(error).replace(/\.$/, '')}`, row, error);
    }
  }
  return baseLiteral(subject, subject.kind, base, row);
}

/** A value to be written to a column. Its sanitizers and validators are the database's to run. */
export function storedLiteral(column: ColumnDef, value: unknown, row?: number): ScalarLiteral {
  if (value === null)
    return column.nullable ? NULL : refuseValue('MISSING_VALUE', column, 'cannot be null', row);
  const { kind } = column;
  // Most values end here. In a canister, each further call would cost as much as the check itself.
  const plain = column.codec === undefined && kind !== 'decimal' ? KINDS[kind].accept(value) : undefined;
  if (plain !== undefined) return { kind, value: plain } as ScalarLiteral;
  const literal = fieldLiteral(column, value, row);
  // A sanitizer may yet round it to fit.
  if (literal.kind !== 'decimal' || column.sanitizers.length > 0) return literal;
  const problem = digitsProblem(column, literal.value);
  return problem === undefined ? literal : invalidValue(column, problem, row);
}

function kindOf(value: unknown): ValueKind | undefined {
  switch (typeof value) {
    case 'string':
      return 'text';
    case 'boolean':
      return 'boolean';
    case 'number':
      return Number.isSafeInteger(value) ? 'int64' : 'float';
    case 'bigint':
      return value < 2n ** 63n ? 'int64' : 'nat';
    default:
      if (value instanceof Date) return 'dateTime';
      if (value instanceof Uint8Array) return 'blob';
      return isPrincipal(value) ? 'principal' : undefined;
  }
}

/** A value that no column gives a kind to, so that its JavaScript type decides. */
export function untypedLiteral(subject: Subject, value: unknown): ScalarLiteral {
  if (value === null) return NULL;
  const kind =
    kindOf(value) ??
    invalidValue(subject, 'must be a string, number, bigint, boolean, Date, Uint8Array, Principal or null');
  return baseLiteral(subject, kind, value);
}
