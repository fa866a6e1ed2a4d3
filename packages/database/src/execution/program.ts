import { Format, type ShortcutRun } from '#engine';
import type { Step } from '#query';
import { CisternError, failure, LIMITS, type Slot, type TableDef } from '#schema';
import { meets, type Access, type Needs } from '../access/access.ts';
import type { RunContext } from '../plan/contexts.ts';
import type { Plan } from '../plan/plan.ts';
import { planOperation } from '../plan/planner.ts';
import type { PlanningContext } from '../plan/planning.ts';
import type { Prepared } from '../plan/sql/prepared.ts';
import type { ResultWriter } from './result-writer.ts';
import { StepReferences, withoutReferences } from './step-references.ts';

const NO_ROW = { min: 0, max: 0 };
const ANY_COUNT = { min: 0 };

/** The plans of one request's steps. */
export class Program {
  readonly writes: boolean;
  /** The tables with a generated key that it inserts into. */
  readonly counted: TableDef[] = [];
  readonly #steps: readonly Step<Slot>[];
  readonly #plans: Plan[] = [];
  readonly #references: StepReferences | undefined;

  constructor(steps: readonly Step<Slot>[], context: PlanningContext) {
    if (steps.length > LIMITS.batchLength) {
      throw failure(
        'LIMIT_EXCEEDED',
        `A batch has at most ${LIMITS.batchLength} steps. Split it, or use a transaction.`,
      );
    }
    this.#steps = steps;
    let planned = 0;
    try {
      for (const { operation } of steps) {
        const plan = planOperation(withoutReferences(operation), context, this.#plans);
        this.#plans.push(plan);
        for (const table of plan.counted) if (!this.counted.includes(table)) this.counted.push(table);
        if ('Referring' in operation)
          (this.#references ??= new StepReferences(context.engine.values)).add(
            steps,
            planned,
            operation.Referring,
            context.schema,
          );
        planned++;
      }
    } catch (error) {
      this.dispose();
      throw this.#atStep(error, planned);
    }
    this.writes = this.#plans.some((plan) => plan.writes);
  }

  get length(): number {
    return this.#plans.length;
  }

  run(results: ResultWriter, context: RunContext): void {
    let count = 0;
    let index = 0;
    results.begin?.(this.#plans.length);
    try {
      for (; index < this.#plans.length; index++) {
        const { run, assembled } = this.#plans[index] as Plan;
        count = this.#references
          ? this.#references.run(index, () => run(results.format, context))
          : run(results.format, context);
        if (assembled) results.setCount?.(count, assembled.hasRows);
        const { expect } = this.#steps[index] as Step<Slot>;
        results.afterStep?.(count);
        if (expect) checkCount(count, expect);
      }
    } catch (error) {
      throw this.#atStep(error, index);
    }
    results.end?.(count);
  }

  /** What `run` does, for the kernel to repeat. Undefined if JavaScript has a part in it. */
  plainRuns(format: Format, inTransaction = false): ShortcutRun[] | undefined {
    if (this.#references) return undefined;
    const runs: ShortcutRun[] = [];
    const probe = (prepared: Prepared): ShortcutRun => ({
      statement: prepared.prepare(),
      format: Format.None,
      expect: NO_ROW,
    });
    for (const [index, { plain }] of this.#plans.entries()) {
      if (!plain) return undefined;
      const { main, rows, keys, before = [], after = [] } = plain;
      const claims = inTransaction && plain.claim ? [plain.claim] : [];
      const overflows = keys?.overflow ? [keys.overflow] : [];
      const lastResorts = plain.ifNoRow ? [plain.ifNoRow] : [];
      if (
        ![main, ...before, ...claims, ...lastResorts, ...overflows, ...after].every(({ isPlain }) => isPlain)
      )
        return undefined;
      const expect = this.#steps[index]?.expect;
      runs.push(
        ...before.map(probe),
        ...claims.map((claim) => ({ ...probe(claim), rows, expect: ANY_COUNT })),
        {
          statement: main.prepare(),
          format,
          rows,
          expect,
          keys: keys && { ...keys, counter: keys.counter() },
        },
        ...lastResorts.map((statement) => ({ ...probe(statement), followsNoRow: true })),
        ...overflows.map((overflow) => ({ ...probe(overflow), checksChosenKeys: true })),
        ...after.map(probe),
      );
    }
    return runs;
  }

  isAllowedFor(access: Access): boolean {
    return this.#plans.every((plan) => meets(access, plan.needs));
  }

  forEachNeed(visit: Parameters<Needs['forEach']>[0]): void {
    for (const plan of this.#plans) plan.needs.forEach(visit);
  }

  dispose(): void {
    for (const plan of this.#plans) plan.dispose();
  }

  #atStep(error: unknown, step: number): unknown {
    return this.#steps.length > 1 ? atStep(error, step) : error;
  }
}

function atStep(error: unknown, step: number): unknown {
  if (!(error instanceof CisternError)) return error;
  const { code, message, table, column, rule, row, cause } = error;
  return failure(
    code,
    `Step ${step} of the batch: ${message}`,
    { table, column, rule, row, step },
    { cause },
  );
}

function checkCount(count: number, { min, max = Infinity }: NonNullable<Step<Slot>['expect']>): void {
  if (count >= min && count <= max) return;
  const expected = min === max ? `exactly ${min}` : max === Infinity ? `at least ${min}` : `${min} to ${max}`;
  throw failure(
    'PRECONDITION_FAILED',
    `Expected ${expected} row(s), but there were ${count}. Nothing was changed.`,
  );
}
