import type { CandidType } from '#protocol';
import type { BaseValue, Cell, Literal, ScalarLiteral, Slot } from '#schema';
import type { Format } from '../shared/statements.ts';
import type { Decoder } from './decoder.ts';
import type { JsonText } from './json-text.ts';
import type { KeptRows } from './kept-rows.ts';
import type { Payload } from './payload.ts';
import type { Shortcuts } from './shortcuts.ts';
import type { Statement, StatementSpec, Target } from './statement.ts';

/** Requests' values, statements that bind them, and replies. */
export interface ValueEngine {
  /** The caller's principal, in lower-case hex. */
  caller(): string;

  /** Names the commonest arguments, before any decoder is made. Their types then lie in a page that every call pays for. */
  expectOften(lists: readonly (readonly CandidType[])[]): void;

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

  readonly kept: KeptRows;
  readonly json: JsonText;
  readonly shortcuts: Shortcuts;

  /** A run that takes the reply past the IC's limit fails with REPLY_TOO_LARGE. */
  readonly reply: {
    /** Starts a reply with these bytes, for `appendToReply` to go on with. */
    begin(bytes: Uint8Array): void;
    append(payload: Payload): void;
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
