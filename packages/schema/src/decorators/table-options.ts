import type { OnDelete, OnUpdate, Right } from '../model/definitions.ts';
import type { TableClass } from './fields.ts';

export interface ForeignKeyOptions<Name extends string = string> {
  readonly columns: readonly Name[];
  /** The table that the key points to. */
  readonly references: () => TableClass;
  /** The unique columns that are referenced, when they are not the primary key. */
  readonly referencedColumns?: readonly string[];
  readonly onDelete?: OnDelete;
  /** What a change of the referenced key does. If it is left out, migrations keep what they have. */
  readonly onUpdate?: OnUpdate;
  /** Checks the key when a batch or a transaction ends. If it is left out, migrations keep what they have. */
  readonly deferred?: boolean;
}

export interface TableOptions<Name extends string = string> {
  /** The name in SQLite, when it is not the name in endpoints. */
  readonly storedName?: string;
  /** The former stored name, so that a generated migration renames the table and keeps its rows. */
  readonly renamedFrom?: string;
  readonly primaryKey?: readonly Name[];
  /** Keeps a hash tree of the rows, so that `get` and `select` can prove what they read by key. */
  readonly certified?: boolean;
  readonly indexes?: readonly {
    readonly columns: readonly Name[];
    readonly unique?: boolean;
    /** With `unique`: text that differs only in the case of the letters A to Z clashes. */
    readonly ignoreCase?: boolean;
    /** An SQL condition over the row's stored names, such as `'deleted_at IS NULL'`. Only the rows that meet it are indexed. */
    readonly where?: string;
  }[];
  readonly foreignKeys?: readonly ForeignKeyOptions<Name>[];
  /** Logs the table's writes, for `changes`, and so that `watch` need not read its rows to know that they are the same. */
  readonly changes?: boolean;
  /** The column that holds each row's tenant. In a cluster, all of a tenant's rows are on one shard. */
  readonly shardBy?: Name;
  /** What callers may do without a grant. For rights over only some rows, see `Allow`, or a column's `owner`. */
  readonly access?: {
    /** Anyone may read every row, the anonymous principal too. */
    readonly publicRead?: boolean;
    /** Rights over every row, for any caller that is not anonymous. */
    readonly signedIn?: readonly Right[];
    /** The most rows that a caller with no grant may come to own by inserting. It needs an `owner` column. */
    readonly rowsPerOwner?: number;
  };
}
