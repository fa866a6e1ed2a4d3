import type { ValueEngine } from '#engine';
import type { Insert, InsertNested, Operation, Query, Referring, Step } from '#query';
import { failure, type ColumnDef, type Given, type SchemaDef, type Slot } from '#schema';
import { ownColumns } from '../plan/reads/related-values.ts';
import { Source } from '../plan/sql/source.ts';

const invalid = (problem: string): Error =>
  failure('INVALID_QUERY', `A reference to an earlier step ${problem}.`);

export const withoutReferences = (operation: Operation<Slot>): Operation<Slot> =>
  'Referring' in operation ? operation.Referring.operation : operation;

/** The columns of the rows that an operation gives, if they are one table's. Later steps see only what the caller does. */
function returnedColumns(operation: Operation<Slot>, { tables }: SchemaDef): readonly ColumnDef[] {
  if ('Versions' in operation) return [];
  const [body] = Object.values(operation) as [
    Partial<Insert<Slot> & InsertNested<Slot> & { query: Query<Slot> }>,
  ];
  const table = tables.get(body.parts?.[body.main ?? 0]?.table ?? body.table ?? '');
  const select = body.query?.columns ?? body.returning;
  return table && select
    ? Source.at(table, 0)
        .chosen(ownColumns(select))
        .map(({ column }) => column as ColumnDef)
    : [];
}

function slotAt(operation: Operation<Slot>, path: readonly string[]): Slot {
  let node: unknown = operation;
  for (const key of path)
    node =
      typeof node === 'object' && node !== null && Object.hasOwn(node, key)
        ? (node as Given)[key]
        : undefined;
  if (Array.isArray(node) && typeof node[0] === 'number' && typeof node[1] === 'string')
    return node as unknown as Slot;
  throw invalid('has a path that leads to no value');
}

/** Carries values from the rows of a batch's steps into its later steps. */
export class StepReferences {
  readonly #values: ValueEngine;
  /** For each step, what fills in its references from the kept rows of the steps. */
  readonly #fillers: ((kept: readonly Slot[]) => void)[][] = [];
  readonly #referredTo = new Set<number>();
  #kept: Slot[] = [];

  constructor(values: ValueEngine) {
    this.#values = values;
  }

  /** Checks the references of the step at `index`, once it and the earlier ones have been planned. */
  add(
    steps: readonly Step<Slot>[],
    index: number,
    { operation, references }: Referring<Slot>,
    schema: SchemaDef,
  ): void {
    const { kept: keptRows } = this.#values;
    this.#fillers[index] = references.map(({ step, column, path, within }) => {
      const earlier = step < index ? steps[step] : undefined;
      const columns = earlier ? returnedColumns(withoutReferences(earlier.operation), schema) : [];
      const cell = columns.findIndex(({ name }) => name === column);
      if (cell < 0) throw invalid('must name a column that such a step gives back');
      const slot = slotAt(operation, path);
      if (slot[1] !== (within ? 'rows' : columns[cell]?.kind))
        throw invalid('must replace a value of its own type');
      this.#referredTo.add(step);
      return (kept) => {
        if (within) {
          keptRows.copyToRows(kept[step] as Slot, cell, slot, within.cell, within.positions);
          return;
        }
        // The step was planned for a value, and a comparison with null is other SQL.
        if (!keptRows.copyToSlot(kept[step] as Slot, cell, slot) && path.at(-1) !== 'Set')
          throw failure(
            'INVALID_VALUE',
            `The ${column} of step ${step} is null, which can be stored but not compared or added.`,
          );
      };
    });
  }

  run(index: number, step: () => number): number {
    if (index === 0) this.#kept = [];
    for (const fill of this.#fillers[index] ?? []) fill(this.#kept);
    if (!this.#referredTo.has(index)) return step();
    let count = 0;
    const rows = (this.#kept[index] = this.#values.kept.keep(() => (count = step())));
    const given = this.#values.rowCount(rows);
    if (given === 1) return count;
    throw failure(
      'PRECONDITION_FAILED',
      `A later step needs exactly one row of it, but there were ${given}. Nothing was changed.`,
    );
  }
}
