import type { Output, Param, Target } from '#engine';
import { NULL, type BaseValue, type NativeRule, type ScalarLiteral, type Slot, type TableDef } from '#schema';
import type { RunContext } from '../contexts.ts';
import type { Planning } from '../planning.ts';
import type { Operands } from './operands.ts';
import { Prepared, theCaller, type Argument, type RunInput } from './prepared.ts';
import { CALLER } from './text.ts';

// One function for each input, so that a statement that uses an input twice still has one argument for it.
const theInputs: Argument[] = [];

const CALLER_TYPE: Target = { kind: 'principal', name: 'caller' };

/** Gathers what one statement binds, while its text is being written. */
export class Builder implements Operands {
  /** These four are as in `StatementSpec`. */
  repeatable: string | undefined;
  revisitsPages = false;
  dropsRows = false;
  defersKeys = false;
  readonly #params: Param[];
  readonly #args: Argument[];
  readonly #nested: (readonly Output[])[] = [];

  constructor(
    readonly planning: Planning,
    params: Param[] = [],
    args: Argument[] = [],
  ) {
    this.#params = params;
    this.#args = args;
  }

  /** A builder for another statement, which starts with this one's parameters and so must use them all. */
  fork(): Builder {
    const fork = new Builder(this.planning, [...this.#params], [...this.#args]);
    fork.revisitsPages = this.revisitsPages;
    return fork;
  }

  bind(param: Param): string {
    return `?${this.#params.push(param)}`;
  }

  value(slot: Slot, target?: Target, rules?: readonly NativeRule[]): string {
    return this.bind({ from: 'slot', slot: slot[0], target, rules });
  }

  jsonList(slot: Slot): string {
    return this.bind({ from: 'slot', slot: slot[0], asJson: true });
  }

  constant(literal: ScalarLiteral): string {
    return this.bind({ from: 'constant', literal });
  }

  derived(slot: Slot, target: Target | undefined, derive: (value: BaseValue) => ScalarLiteral): string {
    const { values, meter } = this.planning.context.engine;
    return this.computed(() => meter.stoppably(() => derive(values.read(slot, target))));
  }

  /** A value that JavaScript works out for each run. */
  argument(compute: Argument, target?: Target): Param {
    const known = this.#args.indexOf(compute);
    return { from: 'argument', index: known >= 0 ? known : this.#args.push(compute) - 1, target };
  }

  computed(compute: Argument, target?: Target): string {
    return this.bind(this.argument(compute, target));
  }

  /** One of the `inputs` of a run. */
  input(index: number, target?: Target): string {
    return this.computed((theInputs[index] ??= (_, inputs) => inputs?.[index] ?? NULL), target);
  }

  caller(target: Target): Param {
    return this.argument(theCaller, target);
  }

  /** Numbers the layout of nested rows. */
  nest(outputs: readonly Output[]): number {
    return this.#nested.push(outputs);
  }

  /** `table` is the one that errors name, when SQLite names none. */
  build(text: string, outputs?: readonly Output[], table?: TableDef): Prepared {
    const sql = this.#withCaller(text);
    const layouts = outputs && [outputs, ...this.#nested];
    const statement = new Prepared(
      this.planning.context,
      {
        sql,
        params: this.#params,
        layouts,
        repeatable: this.repeatable,
        revisitsPages: this.revisitsPages,
        dropsRows: this.dropsRows,
        defersKeys: this.defersKeys,
      },
      this.#args,
      table,
    );
    this.planning.statements.push(statement);
    return statement;
  }

  /** Runs a statement that only a failure needs, and says whether it finds a row. */
  runOnce(sql: string, context: RunContext, input?: RunInput): boolean {
    const statement = new Prepared(
      this.planning.context,
      { sql: this.#withCaller(sql), params: this.#params },
      this.#args,
    );
    try {
      return statement.findsRow(context, input);
    } finally {
      statement.dispose();
    }
  }

  #withCaller(sql: string): string {
    if (!sql.includes(CALLER)) return sql;
    const parameter = this.bind(this.argument(theCaller, CALLER_TYPE));
    this.repeatable &&= this.repeatable.replaceAll(CALLER, parameter);
    return sql.replaceAll(CALLER, parameter);
  }
}
