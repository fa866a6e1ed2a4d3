import { invalidQuery, NULL, Reference, type Literal, type Placeholder, type ScalarLiteral } from '#schema';
import type { StepReference } from './model.ts';
import type { Request } from './request.ts';

const FIRST_ROW: ScalarLiteral = { kind: 'uint32', value: 0 };

/** Whether this program has ever made a reference. Until then, no batch is searched for them. */
export let hasReferred = false;

/** The `ref` method of a batch's calls. */
export function ref(this: Request, name: unknown): Reference {
  const { operation } = this.step;
  const cells = 'Join' in operation || 'Aggregate' in operation ? [] : (this.cells ?? []);
  const cell = cells.find((each) => each.name === name);
  if (!cell || 'cells' in cell) {
    const known = cells.filter((each) => !('cells' in each)).map((each) => each.name);
    invalidQuery(
      undefined,
      `ref needs a column that the call gives back, and "${String(name)}" is none. It gives ${known.join(', ') || 'no row of one table'}.`,
    );
  }
  hasReferred = true;
  return new Reference(this, cell.name, cell.kind);
}

const referenceIn = (literal: unknown): Reference | undefined =>
  (literal as Partial<Placeholder> | undefined)?.reference;

/** The request at `index` of a batch, with each of its placeholders tied to the step that fills it. */
export function withReferences(request: Request, index: number, requests: readonly Request[]): Request {
  const references: StepReference<Literal>[] = [];
  const sourceOf = ({ call, column }: Reference): { step: number; column: string } => {
    const step = requests.indexOf(call as Request);
    if (step < 0 || step >= index)
      invalidQuery(
        undefined,
        `Step ${index} of the batch uses a ref of a call that does not come before it in the returned array.`,
      );
    return { step, column };
  };

  function visitRows(rows: readonly (readonly unknown[])[], path: string[]): void {
    const positionsOf = new Map<string, ScalarLiteral[]>();
    rows.forEach((cells, row) => {
      cells.forEach((literal, cell) => {
        const reference = referenceIn(literal);
        if (!reference) return;
        const source = sourceOf(reference);
        const key = `${source.step} ${cell} ${source.column}`;
        const positions = positionsOf.get(key) ?? rows.map(() => NULL);
        if (!positionsOf.has(key))
          references.push({
            ...source,
            path,
            within: { cell, positions: { kind: 'list', value: positions } },
          });
        positionsOf.set(key, positions);
        positions[row] = FIRST_ROW;
      });
    });
  }

  function visit(node: unknown, path: string[]): void {
    if (typeof node !== 'object' || node === null) return;
    if (!('kind' in node)) {
      for (const [key, part] of Object.entries(node)) visit(part, [...path, key]);
      return;
    }
    const literal = node as Literal;
    const reference = referenceIn(literal);
    if (reference) references.push({ ...sourceOf(reference), path });
    else if (literal.kind === 'rows') visitRows(literal.value, path);
    else if (literal.kind === 'list' && literal.value.some(referenceIn))
      invalidQuery(undefined, 'A list cannot hold a ref. Join the conditions with `or`.');
  }

  const { step } = request;
  visit(step.operation, []);
  if (references.length === 0) return request;
  return {
    ...request,
    step: { ...step, operation: { Referring: { operation: step.operation, references } } },
  };
}
