import type { Engine } from '../../../engine/src/engine.ts';
import type { Format } from '../../../engine/src/values/value-engine.ts';
import type { SchemaDef, TableDef } from '../../../schema/src/model/definitions.ts';
import type { ScalarLiteral } from '../../../schema/src/model/values.ts';
import type { Access, Needs } from '../access/access.ts';
import type { Prepared } from './sql/prepared.ts';

export interface PlanContext {
  readonly engine: Engine;
  readonly schema: SchemaDef;
  readonly access: Access;
}

export interface RunContext {
  /** The caller's principal, for owner columns. */
  caller(): ScalarLiteral;
  /** Inside a transaction, a write must first read every row that it will change, so that a commit can check them. */
  readonly inTransaction: boolean;
  /** The first key that is free in every open transaction, or undefined when SQLite may choose. */
  firstKey(table: TableDef): bigint | undefined;
  /** After an insert that was given a first key: the keys below `next` are taken. */
  keysTaken(table: TableDef, next: bigint): void;
}

/** All that a plan does when no transaction is open and nothing fails. JavaScript has no part in it. */
export interface PlainRun {
  readonly main: Prepared;
  readonly rows?: { readonly slot: number; readonly width: number };
  /** Statements that must find no row, before the main one and after it. */
  readonly before?: readonly Prepared[];
  readonly after?: readonly Prepared[] | undefined;
}

/** An operation of one shape, checked against one access and prepared. Its values are in the kernel's slots. */
export interface Plan {
  readonly writes: boolean;
  /**
   * Gives exactly one result in `format`, and returns its count. A write runs inside the caller's savepoint.
   * Throws a `CisternError`.
   */
  run(format: Format, context: RunContext): number;
  readonly plain: PlainRun | undefined;
  /** Another access meets these if it has every right that this plan uses, over as many rows. */
  readonly needs: Needs;
  dispose(): void;
}
