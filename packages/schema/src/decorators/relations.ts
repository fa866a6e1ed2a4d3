import type { ColumnName, FieldTypeMustBe, Many, One, RoleOf, TableClass, ValueOf } from './fields.ts';
import { fieldNote, type Names, type RelationNote } from './registry.ts';
import type { NoSuchColumn } from './table.ts';

type Target<Field, T, Role, Null, Expected> = [RoleOf<Field>, ValueOf<Field>, Null] extends [Role, T, Field]
  ? undefined
  : FieldTypeMustBe<Expected>;

type ToMany<T extends object> = <This, Field>(
  target: Target<Field, T, 'many', never, Many<T>>,
  context: ClassFieldDecoratorContext<This, Field>,
) => void;

type ToOne<Field, T extends object, Null> = Target<Field, T, 'one', Null, One<T> | Null>;

const noting =
  (note: RelationNote) =>
  (_: unknown, context: unknown): void => {
    fieldNote(context).relations.push(note);
  };

/**
 * Declares a relation to the row that this table's foreign key `columns` points to.
 *
 * Example: `@BelongsTo(() => User, 'author_id') author!: One<User>;`
 */
export function BelongsTo<T extends object, const Name extends string>(
  target: () => TableClass<T>,
  columns: Names<Name>,
): <This, Field>(
  target: [Name] extends [keyof This]
    ? ToOne<Field, T, null extends This[Name & keyof This] ? null : never>
    : NoSuchColumn<Exclude<Name, keyof This>>,
  context: ClassFieldDecoratorContext<This, Field>,
) => void {
  return noting({ type: 'BelongsTo', target, columns });
}

/**
 * Declares a relation to the row of `target`, if any, whose unique foreign key `columns` points to this row.
 *
 * Example: `@HasOne(() => Profile, 'user_id') profile!: One<Profile> | null;`
 */
export function HasOne<T extends object>(
  target: () => TableClass<T>,
  columns: Names<ColumnName<T>>,
): <This, Field>(target: ToOne<Field, T, null>, context: ClassFieldDecoratorContext<This, Field>) => void {
  return noting({ type: 'HasOne', target, columns });
}

/**
 * Declares a relation to the rows of `target` whose foreign key `columns` points to this row.
 *
 * Example: `@HasMany(() => Post, 'author_id') posts!: Many<Post>;`
 */
export function HasMany<T extends object>(
  target: () => TableClass<T>,
  columns: Names<ColumnName<T>>,
): ToMany<T> {
  return noting({ type: 'HasMany', target, columns });
}

/**
 * Declares a relation to the rows of `target` that a junction table links to this row.
 *
 * Example: `@ManyToMany(() => Tag, { through: () => PostTag }) tags!: Many<Tag>;`
 */
export function ManyToMany<T extends object, Junction extends object>(
  target: () => TableClass<T>,
  options: {
    /** The junction table, which has a foreign key to each of the two tables. */
    readonly through: () => TableClass<Junction>;
    /** The junction's foreign key to this table, where it has several. */
    readonly from?: Names<ColumnName<Junction>>;
    /** The junction's foreign key to `target`, where it has several. */
    readonly to?: Names<ColumnName<Junction>>;
  },
): ToMany<T> {
  return noting({ ...options, type: 'ManyToMany', target });
}
