// Answers reads that name no tenant: asks every shard once, and makes of their answers what one database would give.
import { reachOf, type Request, type Step, type ValueCell } from '#query';
import { CisternError, failure, type Literal, type Outcome, type SchemaDef } from '#schema';
import { planAggregate } from './aggregate.ts';
import { planJoin } from './join.ts';
import { cannotMerge, question, type MergePlan } from './plan.ts';
import { planSelect } from './select.ts';

/** Gives each shard's outcomes, the home's first. Together they cover every bucket exactly once. */
export type EveryShard = (requests: readonly Request[]) => Promise<Outcome[][]>;

function planOf(schema: SchemaDef, request: Request): MergePlan {
  const { operation } = request.step;
  if (!('Select' in operation || 'Join' in operation || 'Aggregate' in operation))
    return cannotMerge(undefined, 'only selects, joins and aggregates can be, and not raw SQL.');
  const cells = request.cells as readonly ValueCell[];
  const { unconfined, tenants } = reachOf(schema, operation);
  const isOneRow = 'Aggregate' in operation && operation.Aggregate.group_by.length === 0;
  // In a batch, other steps may read only copied tables, which the home has, or one tenant, which only one shard has.
  if (!unconfined && (tenants.length === 0 || !isOneRow)) {
    return {
      questions: [question(operation, cells)],
      merge: ([shards = []]) => (tenants.length === 0 ? (shards[0] ?? []) : shards.flat()),
    };
  }
  if ('Select' in operation) return planSelect(request, operation.Select.table, operation.Select.query);
  if ('Join' in operation) return planJoin(schema, operation.Join, cells);
  return planAggregate(schema, operation.Aggregate, cells);
}

/** No shard can check `expect`, which counts the merged rows. */
function checkCount(count: number, expect: Step<Literal>['expect']): void {
  const { min = 0, max = Infinity } = expect ?? {};
  if (count >= min && count <= max) return;
  const expected = min === max ? `exactly ${min}` : max === Infinity ? `at least ${min}` : `${min} to ${max}`;
  throw failure(
    'PRECONDITION_FAILED',
    `Expected ${expected} row(s), but there were ${count}. Nothing was changed.`,
  );
}

/** The same error, for a step of the caller's batch, or for a call on its own. */
function atStep(error: CisternError, step: number | undefined): CisternError {
  const { code, table, column, rule, row, cause } = error;
  const prefix = step === undefined ? '' : `Step ${step} of the batch: `;
  const message = prefix + error.message.replace(/^Step \d+ of the batch: /, '');
  return failure(
    code,
    message,
    { table, column, rule, row, step },
    cause === undefined ? undefined : { cause },
  );
}

export async function mergeReads(
  schema: SchemaDef,
  requests: readonly Request[],
  everyShard: EveryShard,
): Promise<unknown[]> {
  const blame = (error: unknown, step: number): unknown =>
    error instanceof CisternError ? atStep(error, requests.length > 1 ? step : undefined) : error;
  const forEachStep = <Result>(work: (request: Request, step: number) => Result): Result[] =>
    requests.map((request, step) => {
      try {
        return work(request, step);
      } catch (error) {
        throw blame(error, step);
      }
    });

  const plans = forEachStep((request) => planOf(schema, request));
  const stepOfQuestion = plans.flatMap(({ questions }, step) => questions.map(() => step));
  const shards = await everyShard(plans.flatMap(({ questions }) => questions)).catch((error: unknown) => {
    const step =
      error instanceof CisternError && error.step !== undefined ? stepOfQuestion[error.step] : undefined;
    throw step === undefined ? error : blame(error, step);
  });
  const outcomes = forEachStep((request, step): Outcome => {
    const { questions, merge } = plans[step] as MergePlan;
    const first = stepOfQuestion.indexOf(step);
    const rows = merge(
      questions.map((_, at) => shards.map((answers) => (answers[first + at] as Outcome).rows)),
    );
    checkCount(rows.length, request.step.expect);
    return { count: rows.length, rows };
  });
  return requests.map((request, step) => request.read(outcomes[step] as Outcome));
}
