import type { CellType, Operation, Request } from '#query';
import { failure, type Cell, type Literal } from '#schema';

export type Rows = Cell[][];

/** How one read is answered from many shards. */
export interface MergePlan {
  /** What every shard is asked. */
  readonly questions: readonly Request[];
  /** Takes, for each question, each shard's rows. Gives the rows that one database would. */
  readonly merge: (answers: readonly (readonly Rows[])[]) => Rows;
}

export const question = (operation: Operation<Literal>, cells: readonly CellType[]): Request => ({
  step: { operation },
  writes: false,
  cells,
  read: (outcome) => outcome,
});

export function cannotMerge(table: string | undefined, reason: string, column?: string): never {
  const message = `This read names no tenant, and the shards' answers cannot be merged: ${reason}`;
  throw failure('CANNOT_MERGE', message, { table, column });
}
