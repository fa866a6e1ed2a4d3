import type { CandidType } from '../../../protocol/src/candid/types.ts';
import type { NativeRule } from '../../../schema/src/model/definitions.ts';
import type {
  BaseValue,
  Cell,
  Literal,
  ScalarLiteral,
  Slot,
  ValueType,
} from '../../../schema/src/model/values.ts';
import type { Shortcuts } from './shortcuts.ts';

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
}

/** What becomes of a statement's rows. */
export enum Format {
  /** They are dropped. */
  None,
  /** They wait for `takeRows`. */
  Values,
  /** The reply becomes `variant { Ok : vec record {...} }`, typed by the layouts. */
  Records,
  /** The reply becomes `variant { Ok : record { count : nat64; rows : vec record {...} } }`. */
  CountedRecords,
  /** An `Outcome` is added to the reply. */
  Outcome,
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
  /** The kernel's name for it. */
  handle(): number;
  dispose(): void;
}

export interface Decoder {
  /** The kernel's name for it. */
  readonly handle: number;
  /**
   * Reads the call's arguments, or `message`, into fresh slots, and returns their shape: a JSON array in which
   * each operand is a `Slot`, and an absent opt is left out (null in an array). Equal shapes are equal text.
   * Outside operands, a principal is hex, and an integer beyond 2^53 a string of digits.
   *
   * Candid lets an opt of the wrong type read as absent. Here that would drop a filter or a transaction id,
   * so it is MALFORMED_MESSAGE, like any other message that does not fit.
   */
  decode(message?: Uint8Array): string;
}

/** Requests' values, statements that bind them, and replies. */
export interface ValueEngine {
  /** The caller's principal, in lower-case hex. */
  caller(): string;

  /** It is costly to make, so make it at init. `lenient` lets an opt of the wrong type read as absent. */
  decoder(args: readonly CandidType[], options?: { readonly lenient?: boolean }): Decoder;
  /** The transaction operand of the last message: -1 if absent, Infinity if beyond 2^53. */
  transactionId(): number;
  /** A digest of the last message's shape and values, whatever the order of its type table. */
  requestDigest(): string;
  /** Puts literals into fresh slots, numbered from 0. */
  load(literals: readonly Literal[]): void;

  /** For rules in JavaScript. A value is converted to `target` first, and a missing cell is `undefined`. */
  read(slot: Slot, target?: Target): BaseValue;
  write(slot: Slot, literal: ScalarLiteral): void;
  rowCount(rows: Slot): number;
  readColumn(rows: Slot, cell: number, target: Target): (BaseValue | undefined)[];
  writeColumn(rows: Slot, cell: number, literals: readonly (ScalarLiteral | undefined)[]): void;

  prepare(spec: StatementSpec): Statement;
  /** The key that the last run's counter would give next. */
  nextKey(): bigint;
  /** The rows and the column names of the last run in `Format.Values`. */
  takeRows(): Cell[][];
  columnNames(): string[];

  readonly shortcuts: Shortcuts;

  /** A run that takes the reply past the IC's limit fails with REPLY_TOO_LARGE. */
  readonly reply: {
    /** Starts `variant { Ok : vec Outcome }` with that many, or with none given `variant { Ok : Outcome }`. */
    beginOutcomes(length?: number): void;
    /** Gives a result with no rows, in any format but `None` and `Values`. */
    addCount(format: Format, count: number): void;
    /** Corrects the count of the last result. */
    setCount(count: number): void;
    bytes(): Uint8Array;
    /** Answers the call with the reply, or with `bytes`. The reply and the slots are then gone. */
    send(bytes?: Uint8Array): void;
    /** Makes the reply `variant { Ok : nat64 }`. */
    writeCount(count: number): void;
  };
}
