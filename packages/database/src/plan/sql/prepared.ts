import { Format, SqliteError, type RunOptions, type Statement, type StatementSpec } from '#engine';
import type { Cell, ScalarLiteral, TableDef } from '#schema';
import type { PlanContext, RunContext } from '../contexts.ts';
import { translateSqliteError } from '../sqlite-errors.ts';

export type Argument = (context: RunContext, inputs?: readonly ScalarLiteral[]) => ScalarLiteral;

export const theCaller: Argument = (context) => context.caller();

export interface RunInput extends Pick<RunOptions, 'rows' | 'firstKey'> {
  readonly inputs?: readonly ScalarLiteral[];
}

/** A statement of a plan. It is prepared on first use, as many are needed only in a transaction or after an error. */
export class Prepared {
  readonly #context: PlanContext;
  readonly #table: TableDef | undefined;
  #statement: Statement | undefined;

  constructor(
    context: PlanContext,
    readonly spec: StatementSpec,
    readonly args: readonly Argument[],
    table?: TableDef,
  ) {
    this.#context = context;
    this.#table = table;
  }

  /** Whether the kernel can run it alone: none of its arguments is computed in JavaScript. */
  get isPlain(): boolean {
    return this.args.every((argument) => argument === theCaller);
  }

  prepare(): Statement {
    try {
      return (this.#statement ??= this.#context.engine.values.prepare(this.spec));
    } catch (error) {
      throw this.#translated(error);
    }
  }

  run(format: Format, context: RunContext, input?: RunInput): number {
    const statement = this.#statement ?? this.prepare();
    try {
      if (this.args.length === 0) return statement.run(format, input);
      const args = this.args.map((compute) => compute(context, input?.inputs));
      return statement.run(format, { rows: input?.rows, firstKey: input?.firstKey, args });
    } catch (error) {
      throw this.#translated(error);
    }
  }

  rows(context: RunContext, input?: RunInput): Cell[][] {
    this.run(Format.Values, context, input);
    return this.#context.engine.values.takeRows();
  }

  findsRow(context: RunContext, input?: RunInput): boolean {
    return this.run(Format.None, context, input) > 0;
  }

  dispose(): void {
    this.#statement?.dispose();
    this.#statement = undefined;
  }

  #translated(error: unknown): unknown {
    return error instanceof SqliteError
      ? translateSqliteError(error, this.#context.schema, this.#table)
      : error;
  }
}
