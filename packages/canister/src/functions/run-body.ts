// Runs one call of a function, from its input to its output, for remote and embedded callers alike.
import type { Principal } from '@dfinity/principal';
import { embeddedDatabase, principalOf, type Caller, type LocalRunner } from '#database';
import { Deferred, Mismatch, parse, Refusal, toWire, type Form, type Signature } from '#functions';
import { buildRequest, type BatchBuilder, type Request } from '#query';
import { failure, invalidQuery, type Schema, type TableClasses } from '#schema';

export type Body = (call: Context) => unknown;

export interface Call {
  readonly runner: LocalRunner;
  readonly caller: Caller;
  /** Gives a deferred read as the codec takes it, if there is a better way than through its rows in JavaScript. */
  readonly writeRows?: (request: Request, form: Form, caller: Caller) => unknown;
}

/** A mistake in a body, and not in its caller's request. */
const misuse = (name: string, problem: string): Error => new TypeError(`The function ${name} ${problem}`);

const withFullRights = ({ caller, runner }: Call): Caller => ({
  id: caller.id,
  access: runner.database.embeddedAccess.full,
});

/** Runs the bodies of one set of functions. Their databases are made once, and act for the call that is running. */
export class BodyRunner {
  readonly #db: object;
  readonly #fullDb: object;
  #running: Call | undefined;

  constructor(schema: Schema) {
    this.#db = this.#database(schema, ({ caller }) => caller);
    this.#fullDb = this.#database(schema, withFullRights);
  }

  /** `finish` gets the output as the codec takes it. If it fails, an update is undone too. */
  run<Result>(
    signature: Signature,
    body: Body,
    given: unknown,
    call: Call,
    finish: (output: unknown) => Result,
  ): Result {
    const { runner } = call;
    const input = parseInput(signature, given);
    const outer = this.#running;
    const work = (): Result => {
      const context = new Context(signature, input, call, this.#db, this.#fullDb);
      const returned = runner.database.engine.meter.interruptibly(() => body(context));
      if (returned instanceof Promise) throw misuse(signature.name, 'returned a promise, but cannot await.');
      return finish(outputToWire(signature, returned, runner));
    };
    this.#running = call;
    try {
      return signature.method.mode === 'query' ? runner.readingOnly(work) : runner.database.write(work);
    } finally {
      this.#running = outer;
    }
  }

  #database(schema: Schema, callerOf: (call: Call) => Caller): object {
    const running = (): Call =>
      this.#running ?? invalidQuery(undefined, "A function's database cannot be used after it has returned.");
    const db = embeddedDatabase(
      schema,
      () => running().runner,
      () => callerOf(running()),
    );
    const defer = (build: BatchBuilder<TableClasses, Request>): Deferred => {
      const call = running();
      return deferred(buildRequest(schema, build, 'defer'), call, callerOf(call));
    };
    // A table may have this name.
    return 'defer' in db ? db : Object.assign(db, { defer });
  }
}

function deferred(request: Request, { runner, writeRows }: Call, caller: Caller): Deferred {
  if (request.writes) invalidQuery(undefined, 'defer takes a read. Make a write directly.');
  return new Deferred(
    (form) =>
      runner.database.engine.meter.uninterrupted(() => writeRows?.(request, form, caller)) ??
      form.toWire(runner.result(request, caller)),
  );
}

function parseInput({ name, declaration }: Signature, given: unknown): unknown {
  if (!declaration.input) return undefined;
  const parsed = parse(declaration.input, given);
  if (parsed.success) return parsed.data;
  const { path = [], message = 'Invalid input', code } = parsed.error.issues[0] ?? {};
  const keys = path.map(String);
  const details = { column: keys.join('.') || undefined, rule: code };
  throw failure('VALIDATION_FAILED', `${name}: ${['input', ...keys].join('.')}: ${message}`, details);
}

function outputToWire({ name, output }: Signature, returned: unknown, runner: LocalRunner): unknown {
  try {
    return runner.database.engine.meter.interruptibly(() => toWire(output, returned));
  } catch (error) {
    throw error instanceof Mismatch
      ? misuse(name, `returned a wrong value: ${error.describe('output')}`)
      : error;
  }
}

/** What few bodies ask for is made only for those. */
export class Context {
  readonly #signature: Signature;
  readonly #call: Call;

  constructor(
    signature: Signature,
    readonly input: unknown,
    call: Call,
    readonly db: object,
    readonly fullDb: object,
  ) {
    this.#signature = signature;
    this.#call = call;
  }

  get caller(): Principal {
    return principalOf(this.#call.caller);
  }

  get now(): Date {
    return new Date(this.#call.runner.database.now());
  }

  deferRequest(request: Request, fullRights: boolean): Deferred {
    const call = this.#call;
    return deferred(request, call, fullRights ? withFullRights(call) : call.caller);
  }

  get refusal(): (reason: string, message: string, details: unknown) => Refusal {
    const { name, declaration, refusals } = this.#signature;
    return (reason, message, details) => {
      if (!refusals.has(reason)) throw misuse(name, `has no refusal '${reason}'.`);
      return new Refusal(declaration, reason, message, details);
    };
  }
}
