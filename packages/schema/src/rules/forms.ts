import * as z from 'zod';
import type { Schema } from '../decorators/define-schema.ts';
import type { NewRow, RowChanges, TableClass } from '../decorators/fields.ts';
import { tableNote } from '../decorators/registry.ts';
import { failure, messageOf } from '../errors.ts';
import { isOptionalOnInsert, writableColumns } from '../model/columns.ts';
import type { ColumnDef } from '../model/definitions.ts';
import { storedLiteral } from '../values/literals.ts';

// The only module here that imports zod. It has no side effects, so a bundle that does not use it has no zod.

type FormSchema<R> = z.ZodObject<{
  [Name in keyof R]-?: object extends Pick<R, Name>
    ? z.ZodOptional<z.ZodType<Required<R>[Name], Required<R>[Name]>>
    : z.ZodType<R[Name], R[Name]>;
}>;

export interface FormSchemas<T> {
  readonly insert: FormSchema<NewRow<T>>;
  readonly update: FormSchema<RowChanges<T>>;
}

/** Sanitizes and validates a value, in the same order as the database. */
function clean(column: ColumnDef, given: unknown): unknown {
  if (given === undefined) throw new Error('is required');
  const { value: base } = storedLiteral(column, given);
  let value: unknown = column.codec === undefined ? base : given;
  for (const rule of [...column.sanitizers, ...column.validators]) {
    if (value !== null) value = rule.apply(value);
  }
  storedLiteral({ ...column, sanitizers: [] }, value);
  return value;
}

function fieldSchema(column: ColumnDef): z.ZodType {
  const prefix = `${column.table}.${column.name} `;
  return z.unknown().transform((value, context) => {
    try {
      return clean(column, value);
    } catch (error) {
      // The issue's path names the field already.
      context.addIssue({ code: 'custom', message: messageOf(error).replace(prefix, '') });
      return z.NEVER;
    }
  });
}

/**
 * Makes zod schemas for a table's new rows and for changes to them. They check each column's type, and run its
 * sanitizers and validators. Row checks need the stored row, so only the database runs those.
 *
 * @example
 * const { success, error } = formSchemas(schema, User).insert.safeParse({ name: 'Ada' });
 */
export function formSchemas<T extends object>(schema: Schema, tableClass: TableClass<T>): FormSchemas<T> {
  const isKnown = Object.values(schema.classes).includes(tableClass);
  const table = isKnown ? schema.tables.get(tableNote(tableClass)?.name ?? '') : undefined;
  if (table === undefined)
    throw failure('UNKNOWN_TABLE', `The class ${tableClass.name} is not in this schema.`);
  const objectOf = (isOptional: (column: ColumnDef) => boolean): z.ZodObject =>
    z.object(
      Object.fromEntries(
        writableColumns(table).map((column) => {
          const field = fieldSchema(column);
          return [column.name, isOptional(column) ? field.optional() : field];
        }),
      ),
    );
  return {
    insert: objectOf((column) => isOptionalOnInsert(column)),
    update: objectOf(() => true),
  } as FormSchemas<T>;
}
