import {
  baseLiteral,
  invalidValue,
  KINDS,
  NULL,
  storedLiteral,
  type ColumnDef,
  type Literal,
  type ScalarLiteral,
} from '#schema';
import { bigintOf, principalOf } from '../schema/scalars.ts';

/** A value as its scalar has read it. An `ID` is still text, since only the column says what it stands for. */
export function literalOf(column: ColumnDef, value: unknown): ScalarLiteral {
  if (value === null) return NULL;
  const { kind } = column;
  if (typeof value !== 'string') return baseLiteral(column, kind, value);
  if (kind === 'principal')
    return { kind, value: principalOf(value) ?? invalidValue(column, 'must be the text of a principal') };
  return baseLiteral(
    column,
    kind,
    KINDS[kind].range ? (bigintOf(value) ?? invalidValue(column, 'must be a whole number')) : value,
  );
}

export const listLiteral = (column: ColumnDef, values: unknown): Literal & { kind: 'list' } => ({
  kind: 'list',
  value: (values as unknown[]).map((value) => literalOf(column, value)),
});

/** The same for a value to be written, which may be null only if the column may. */
export const writtenLiteral = (column: ColumnDef, value: unknown): ScalarLiteral =>
  value === null ? storedLiteral(column, null) : literalOf(column, value);
