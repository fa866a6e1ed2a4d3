import type { Engine } from '#engine';
import type { ScalarLiteral, SchemaDef, TableDef } from '#schema';
import type { Access } from '../access/access.ts';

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
  /**
   * After an insert that was given a first key: the keys below `next` are taken.
   * With `mostHeld`, other writers pass over only that many of them, and a clash is a conflict at the commit.
   */
  keysTaken(table: TableDef, next: bigint, mostHeld?: number): void;
}
