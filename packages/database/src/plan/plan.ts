import type { Format, KeyCounter } from '#engine';
import type { TableDef } from '#schema';
import type { Needs } from '../access/access.ts';
import type { RunContext } from './contexts.ts';
import type { Prepared } from './sql/prepared.ts';

export interface GeneratedKeys {
  readonly counter: () => KeyCounter;
  /** As for `RunContext.keysTaken`. */
  readonly mostHeld: number | undefined;
  /** Finds a row if SQLite has chosen a key that does not fit the column. */
  readonly overflow: Prepared | undefined;
}

/** All that a plan does when nothing fails. JavaScript has no part in it. */
export interface PlainRun {
  readonly main: Prepared;
  readonly rows?: { readonly slot: number; readonly width: number };
  /** Inside a transaction, it first reads the rows that the main statement will change. */
  readonly claim?: Prepared | undefined;
  /** If the main statement generates keys. */
  readonly keys?: GeneratedKeys | undefined;
  /** A statement that must find no row, and is needed only if the main one has reached none. */
  readonly ifNoRow?: Prepared | undefined;
  /** Statements that must find no row, before the main one and after it. */
  readonly before?: readonly Prepared[];
  readonly after?: readonly Prepared[] | undefined;
}

/** An operation of one shape, checked against one access and prepared. Its values are in the kernel's slots. */
export interface Plan {
  readonly writes: boolean;
  /**
   * Gives its rows in `format`, and returns its count. A write runs inside the caller's savepoint.
   * Throws a `CisternError`.
   */
  readonly run: (format: Format, context: RunContext) => number;
  /** Set when no one statement has the count, so that the executor must add it to the result. */
  readonly assembled: { readonly hasRows: boolean } | undefined;
  readonly plain: PlainRun | undefined;
  /** Another access meets these if it has every right that this plan uses, over as many rows. */
  readonly needs: Needs;
  /** The tables with a generated key that it inserts into. */
  readonly counted: readonly TableDef[];
  tablesRead(): TableDef[];
  dispose(): void;
}
