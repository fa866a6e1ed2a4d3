import type { Verdict } from '../rules/rule.ts';
import type { ColumnName, Row, TableClass } from './fields.ts';
import { classNote, noteTable } from './registry.ts';
import type { TableOptions } from './table-options.ts';

/** Shows in the compile error for a name that is not one of the class's columns. */
export interface NoSuchColumn<Name> {
  readonly unknownColumn: Name;
}

/**
 * Declares a class as a table. `name` is the table's name in SQL and in the canister's methods.
 *
 * Example: `@Table('tags', { access: { publicRead: true } }) class Tag { … }`
 */
export function Table<const Name extends string = never>(
  name: string,
  options: TableOptions<Name> = {},
): <T extends object>(
  target: TableClass<T>,
  context: [Name] extends [ColumnName<T>]
    ? ClassDecoratorContext
    : NoSuchColumn<Exclude<Name, ColumnName<T>>>,
) => void {
  return (target, context) => noteTable(target, context, name, options);
}

/**
 * Checks each row as it would be stored. The row is refused if `check` returns false or throws.
 *
 * Example, above a class: `@Check('ends after it starts', (stay: Row<Stay>) => stay.ends > stay.starts)`
 */
export function Check<T extends object>(
  name: string,
  check: (row: Row<T>) => Verdict,
): (target: TableClass<T>, context: ClassDecoratorContext) => void {
  return (_, context) => {
    // Decorators are applied from the last to the first.
    classNote(context).checks.unshift({ name, check });
  };
}
