import type { Filter } from '../filters/model.ts';
import type { BaseValue, Literal, ScalarLiteral, ValueType } from './values.ts';

/** A rule that the kernel can apply by itself. Lengths count Unicode code points. */
export type NativeRule =
  | { readonly rule: 'trim' | 'email' }
  | { readonly rule: 'minLength' | 'maxLength'; readonly length: number }
  | { readonly rule: 'oneOf'; readonly values: readonly string[] };

/** A sanitizer or a validator. It sees a value as the class's field holds it, and never null. */
export interface RuleDef {
  readonly name: string;
  /** Returns the value to store, or throws an Error that says what is wrong. */
  readonly apply: (value: unknown) => unknown;
  /** Set if the kernel can apply this rule itself, which is far cheaper than JavaScript. */
  readonly native?: NativeRule;
}

export type DefaultDef =
  | { readonly from: 'literal'; readonly literal: ScalarLiteral }
  | { readonly from: 'now' | 'counter' | 'uuid' }
  /** An SQL expression, as in a DEFAULT clause. */
  | { readonly from: 'sql'; readonly sql: string };

export interface ColumnDef extends ValueType {
  /** The field's name, which requests and replies use. */
  readonly name: string;
  readonly storedName: string;
  /** The `name` of its table. */
  readonly table: string;
  readonly nullable: boolean;
  readonly default?: DefaultDef;
  /** Set to the time of every update. */
  readonly updatedAt: boolean;
  /** Filled from the caller. Only a grant can give it another value. */
  readonly isOwner: boolean;
  /** Computed by SQLite (GENERATED ALWAYS AS), so never written. */
  readonly computed?: string;
  /** The values of an enum, whose kind is text. `validators` enforces them. */
  readonly values?: readonly string[];
  /** An enum's former values, each with the value that has taken its place. */
  readonly renamedValues?: Readonly<Record<string, string>> | undefined;
  /** Converts between a field's value and the kind that stores it, for JSON and custom types. It never sees null. */
  readonly codec?: {
    readonly encode: (value: unknown) => BaseValue;
    readonly decode: (value: BaseValue) => unknown;
  };
  readonly sanitizers: readonly RuleDef[];
  readonly validators: readonly RuleDef[];
  readonly renamedFrom?: string;
}

export interface IndexDef {
  readonly columns: readonly ColumnDef[];
  readonly unique: boolean;
  /** In its text columns, values that differ only in the case of A to Z clash too. */
  readonly ignoreCase?: boolean;
  /** The SQL condition of a partial index. */
  readonly where?: string;
}

/** `noAction` refuses a delete unless the caller asks to cascade; `restrict` refuses it even then. */
export type OnDelete = 'noAction' | 'restrict' | 'cascade' | 'setNull';

/** What becomes of the rows that refer to a row whose key changes. */
export type OnUpdate = 'noAction' | 'restrict' | 'cascade' | 'setNull';

export interface ForeignKeyDef {
  readonly table: TableDef;
  readonly columns: readonly ColumnDef[];
  readonly target: TableDef;
  readonly targetColumns: readonly ColumnDef[];
  readonly onDelete: OnDelete;
  /** Absent, like `deferred`, if the class leaves it to the migrations. */
  readonly onUpdate?: OnUpdate | undefined;
  readonly deferred?: boolean | undefined;
}

export interface RelationDef {
  readonly name: string;
  readonly many: boolean;
  readonly target: TableDef;
  /** `columns` of this table equal `targetColumns`, or each equals its side of `through`. */
  readonly columns: readonly ColumnDef[];
  readonly targetColumns: readonly ColumnDef[];
  /** The key that this table holds, when the relation leads to a parent. */
  readonly foreignKey?: ForeignKeyDef;
  readonly through?: {
    readonly table: TableDef;
    readonly sourceColumns: readonly ColumnDef[];
    readonly targetColumns: readonly ColumnDef[];
  };
}

export const RIGHTS = ['read', 'insert', 'update', 'delete'] as const;
/** What a caller may do with the rows of a table. */
export type Right = (typeof RIGHTS)[number];

/** The rights that a column can be protected from. */
export type ColumnRight = Exclude<Right, 'delete'>;

/** One way for a caller with no grant to have a right over rows. */
export interface Allowance {
  /** The rows that it covers, or all of them. */
  readonly filter?: Filter<Literal> | undefined;
  /** It applies to the anonymous principal too. */
  readonly anonymous: boolean;
}

/** What callers may do with a table without a grant. */
export interface RowRules {
  readonly allowed: Readonly<Record<Right, readonly Allowance[]>>;
  /** Each protected column, with the rows in which a caller has that right over it. */
  readonly protected: Readonly<Record<ColumnRight, ReadonlyMap<ColumnDef, Filter<Literal>>>>;
  /** The columns by which some policy, of any table, finds the caller's rows. They get an index. */
  readonly callerColumns: ReadonlySet<ColumnDef>;
  /** The columns that decide who may read something, in any table. */
  readonly sightColumns: ReadonlySet<ColumnDef>;
  readonly rowsPerOwner?: number | undefined;
}

/** A check of a whole row, as it would be stored. It throws an Error that says what is wrong. */
export interface RowCheckDef {
  readonly name: string;
  readonly apply: (row: Readonly<Record<string, unknown>>) => void;
}

export interface TableDef {
  /** The name in endpoints, requests and the typed API. */
  readonly name: string;
  readonly storedName: string;
  /** Names its Candid types: `User` gives `UserRecord`. */
  readonly className: string;
  readonly columns: readonly ColumnDef[];
  readonly column: ReadonlyMap<string, ColumnDef>;
  readonly primaryKey: readonly ColumnDef[];
  /** Its rows can be read by their keys with a proof. */
  readonly certified?: boolean | undefined;
  /** Includes the index of each unique column. */
  readonly indexes: readonly IndexDef[];
  /** Kept apart from `indexes`, since they neither identify a row nor find every row. */
  readonly partialIndexes: readonly IndexDef[];
  readonly foreignKeys: readonly ForeignKeyDef[];
  /** The foreign keys, of any table, that point to this one. */
  readonly referencedBy: readonly ForeignKeyDef[];
  /** Includes a relation from each foreign key to its parent row, even if the class declares none. */
  readonly relations: ReadonlyMap<string, RelationDef>;
  /** The columns of its full-text index. */
  readonly searchColumns: readonly ColumnDef[];
  readonly checks: readonly RowCheckDef[];
  readonly rules: RowRules;
  /** It has a feed of its changes. */
  readonly changes?: boolean | undefined;
  /** The name of its tenant column. */
  readonly shardBy?: string | undefined;
  readonly renamedFrom?: string;
}

export interface SchemaDef {
  readonly tables: ReadonlyMap<string, TableDef>;
}
