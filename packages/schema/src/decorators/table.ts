import type { OnDelete, Right } from '../model/definitions.ts';
import type { Verdict } from '../rules/rule.ts';
import type { ColumnName, Row, TableClass } from './fields.ts';
import { classNote, noteTable } from './registry.ts';

export interface ForeignKeyOptions<Name extends string = string> {
  readonly columns: readonly Name[];
  readonly references: () => TableClass;
  /** The unique columns that are referenced, when they are not the primary key. */
  readonly referencedColumns?: readonly string[];
  readonly onDelete?: OnDelete;
}

export interface TableOptions<Name extends string = string> {
  /** The name in SQLite, when it is not the name in endpoints. */
  readonly storedName?: string;
  /** The former stored name, so that a generated migration renames the table and keeps its rows. */
  readonly renamedFrom?: string;
  readonly primaryKey?: readonly Name[];
  readonly indexes?: readonly { readonly columns: readonly Name[]; readonly unique?: boolean }[];
  readonly foreignKeys?: readonly ForeignKeyOptions<Name>[];
  /** What callers may do without a grant. For rights over a caller's own rows, see a column's `owner`. */
  readonly access?: {
    /** Anyone may read every row, the anonymous principal too. */
    readonly publicRead?: boolean;
    /** Rights over every row, for any caller that is not anonymous. */
    readonly signedIn?: readonly Right[];
  };
}

/** Shows in the compile error for a name that is not one of the class's columns. */
export interface NoSuchColumn<Name> {
  readonly unknownColumn: Name;
}

/** Declares a class as a table. `name` is the table's name in the canister's endpoints. */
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

/** Checks each row as it would be stored. The row is refused if `check` returns false or throws. */
export function Check<T extends object>(
  name: string,
  check: (row: Row<T>) => Verdict,
): (target: TableClass<T>, context: ClassDecoratorContext) => void {
  return (_, context) => {
    // Decorators are applied from the last to the first.
    classNote(context).checks.unshift({ name, check });
  };
}
