import type { NativeRule, ScalarLiteral, ValueType } from '#schema';
import { Format } from '../shared/statements.ts';

export { Format };

/** A type to convert to, with the names that an error gives. A `ColumnDef` is one. */
export interface Target extends ValueType {
  readonly name: string;
  readonly table?: string;
}

/**
 * Where a bound value comes from. It is converted to the stored form of `target`; a value that cannot be
 * (another kind, out of range, a date that does not exist, bad JSON, NaN) is INVALID_VALUE. Integers of any width
 * convert to each other, and to float and decimal. With no target a value takes its own kind's default form.
 */
export type Param =
  /** A list is bound as a JSON array of stored values for json_each, a blob in it as `["hex"]`. */
  | {
      readonly from: 'slot';
      readonly slot: number;
      readonly target?: Target;
      readonly rules?: readonly NativeRule[];
      /** The error for a broken rule, in place of VALIDATION_FAILED. */
      readonly refusal?: () => Error;
      /** In place of a target: binds JSON text, in which booleans, numbers, text and JSON are as a document has them. */
      readonly asJson?: boolean;
    }
  /**
   * A cell of the current row. Absent, it takes `fallback`; or is MISSING_VALUE if `required`; or NULL.
   * A null is MISSING_VALUE too if the cell is `required` or falls back on the counter.
   */
  | {
      readonly from: 'cell';
      readonly cell: number;
      readonly target: Target;
      readonly rules?: readonly NativeRule[];
      readonly fallback?: Param;
      readonly required?: boolean;
    }
  /** 1 if the current row has the cell, else 0. */
  | { readonly from: 'presence'; readonly cell: number }
  | { readonly from: 'constant'; readonly literal: ScalarLiteral; readonly target?: Target }
  /** One of the run's `args`. */
  | { readonly from: 'argument'; readonly index: number; readonly target?: Target }
  | { readonly from: 'now' | 'uuid'; readonly target: Target }
  /** The run's next key, or NULL without `firstKey`. As a fallback it also moves past the keys that rows give. */
  | { readonly from: 'counter'; readonly target: Target };

/** One cell of a result row. */
export type Output =
  /** With no type, as in raw SQL, it is an int64, float, text, blob or null by what is stored. */
  | { readonly name: string; readonly type?: ValueType; readonly nullable: boolean }
  /** The result of `cistern_row(layout, ...)` or NULL; with `many`, of `cistern_rows(cistern_row(...))`. */
  | { readonly name: string; readonly layout: number; readonly many: boolean };

export interface StatementSpec {
  /** Exactly one statement. `?1` is `params[0]`. */
  readonly sql: string;
  readonly params: readonly Param[];
  /** The first describes the statement's own rows, the rest nested ones. Absent, SQLite's names are used. */
  readonly layouts?: readonly (readonly Output[])[];
  /**
   * The bracketed VALUES of an INSERT. If `sql` ends with it, a long run inserts many rows at each execution,
   * which costs less. Foreign keys are then checked only after them all.
   */
  readonly repeatable?: string | undefined;
  /** It may come back to many pages before it gives a row, so the cache is made large before it starts. */
  readonly revisitsPages?: boolean;
  /** It is a write whose RETURNING clause only checks each row. Its result is a count, as if it had none. */
  readonly dropsRows?: boolean;
  /** Foreign keys are checked after the last row of a run, so a row may refer to a later one. */
  readonly defersKeys?: boolean;
}

export interface RunOptions {
  /** A slot of rows: the statement runs once for each, or each from `start` to before `end`. `width` is the cells that a row must have. */
  readonly rows?: {
    readonly slot: number;
    readonly width: number;
    readonly start?: number;
    readonly end?: number;
  };
  readonly firstKey?: bigint;
  readonly args?: readonly ScalarLiteral[];
}

export interface Statement {
  /** Returns the rows changed by a write, or returned by a read. Throws `SqliteError` or `CisternError`. */
  run(format: Format, options?: RunOptions): number;
  /** The number by which the kernel knows it. */
  handle(): number;
  dispose(): void;
}
