// The only module here that imports zod. It has no side effects, so a bundle that does not use it has no zod.
import type { Principal } from '@dfinity/principal';
import * as z from 'zod';
import { apiKey, failure, type ColumnDef, type Row, type Schema, type ValueKind } from '#schema';
import { isPrincipal } from './forms/scalars.ts';

/**
 * The zod schema of a principal.
 *
 * @example
 * const input = z.object({ to: principalSchema() });
 */
export function principalSchema(): z.ZodType<Principal, Principal> {
  return z.custom<Principal>(isPrincipal, 'must be a Principal');
}

const SCHEMAS: Readonly<Record<Exclude<ValueKind, 'json'>, () => z.ZodType>> = {
  int8: () => z.int32(),
  int16: () => z.int32(),
  int32: () => z.int32(),
  int64: () => z.int64(),
  uint8: () => z.uint32(),
  uint16: () => z.uint32(),
  uint32: () => z.uint32(),
  uint64: () => z.uint64(),
  nat: () => z.bigint().nonnegative(),
  float: () => z.number(),
  decimal: () => z.string(),
  text: () => z.string(),
  boolean: () => z.boolean(),
  blob: () => z.instanceof(Uint8Array),
  date: () => z.string(),
  dateTime: () => z.date(),
  uuid: () => z.string(),
  principal: principalSchema,
};

function columnSchema({ kind, codec, values, nullable }: ColumnDef): z.ZodType {
  // Only the application knows what these hold. Left as it is, the build refuses the field by name.
  if (codec || kind === 'json') return z.unknown();
  const type = values ? z.enum(values) : SCHEMAS[kind]();
  return nullable ? type.nullable() : type;
}

/** What `rowSchema` gives. */
export type RowSchema<T> = z.ZodObject<{ [Name in keyof Row<T>]-?: z.ZodType<Row<T>[Name], Row<T>[Name]> }>;

/**
 * The zod schema of a table's rows, for a function's output. It has the columns' types, and none of their rules.
 * Omit a column of JSON or of a custom type, or give its schema with `extend`.
 *
 * @example
 * const output = z.array(rowSchema(schema, Post).extend({ author: rowSchema(schema, User).pick({ name: true }) }));
 */
export function rowSchema<T extends object>(
  schema: Schema,
  tableClass: abstract new (...args: never) => T,
): RowSchema<T> {
  const key = Object.keys(schema.classes).find((name) => schema.classes[name] === tableClass);
  const table = key === undefined ? undefined : schema.api.get(apiKey(key));
  if (!table) throw failure('UNKNOWN_TABLE', `The class ${tableClass.name} is not in this schema.`);
  return z.object(
    Object.fromEntries(table.columns.map((column) => [column.name, columnSchema(column)])),
  ) as never;
}
