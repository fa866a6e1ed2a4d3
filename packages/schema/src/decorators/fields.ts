// A decorator cannot change a field's type, so what the typed API must know of a field is marked in that type.

declare const MARK: unique symbol;

export interface Marked<Role, T> {
  readonly [MARK]?: readonly [Role, T];
}

/** A column that the database can fill in, so that an insert may leave it out. */
export type Generated<T> = (T & Marked<'generated', T>) | (T & null);

/** A column that SQLite computes, so that it is never written. */
export type Computed<T> = (T & Marked<'computed', T>) | (T & null);

/** A relation to one row. */
export type One<T extends object> = T & Marked<'one', T>;

/** A relation to any number of rows. */
export type Many<T extends object> = T[] & Marked<'many', T>;

type MarkOf<Field> = typeof MARK extends keyof NonNullable<Field>
  ? NonNullable<NonNullable<Field>[typeof MARK & keyof NonNullable<Field>]>
  : Field extends (...args: never) => unknown
    ? readonly ['method', never]
    : undefined;

export type RoleOf<Field> = MarkOf<Field> extends readonly [infer Role, unknown] ? Role : 'plain';

/** A column's value without its mark, or a relation's class. */
export type ValueOf<Field> =
  MarkOf<Field> extends readonly [infer Role, infer T]
    ? T | (Role extends 'one' ? never : Field & null)
    : Field;

type NamesOf<T, Role> = { [Name in keyof T]-?: RoleOf<T[Name]> extends Role ? Name : never }[keyof T] &
  string;

export type ColumnName<T> = NamesOf<T, 'plain' | 'generated' | 'computed'>;
export type WritableName<T> = NamesOf<T, 'plain' | 'generated'>;
export type RelationName<T> = NamesOf<T, 'one' | 'many'>;
export type OneName<T> = NamesOf<T, 'one'>;
export type ManyName<T> = NamesOf<T, 'many'>;

type RequiredName<T> = {
  [Name in NamesOf<T, 'plain'>]: null extends T[Name] ? never : Name;
}[NamesOf<T, 'plain'>];

/** Makes an intersection or a mapped type show as the plain object that it is. */
export type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/**
 * A row of the table whose class is `T`, as it is read: its columns, without its relations.
 *
 * @example
 * const user: Row<User> | null = await db.users.get(1);
 */
export type Row<T> = { [Name in ColumnName<T>]: ValueOf<T[Name]> } & {};

/** A row to insert into the table whose class is `T`. Generated and nullable columns may be left out. */
export type NewRow<T> = Flat<
  { [Name in RequiredName<T>]: T[Name] } & {
    [Name in Exclude<WritableName<T>, RequiredName<T>>]?: ValueOf<T[Name]>;
  }
>;

/** New values for some columns of a row. */
export type RowChanges<T> = { [Name in WritableName<T>]?: ValueOf<T[Name]> } & {};

export type TableClass<T extends object = object> = abstract new (...args: never) => T;

/** Shows in the compile error for a field whose type does not fit its decorator. */
export interface FieldTypeMustBe<Expected> {
  readonly expected: Expected;
}
