// Starts the canister here in the build, and calls it, to learn which of JavaScript's blocks of memory calls use.
// The linker then packs those into a few pages (linker/src/script-heap).
import type { DatabaseInfo } from '#canister';
import { Trace, type Block, type LinkedCanister } from '#linker';
import { decode, encode, METHODS, OPERATOR_METHODS, type Method } from '#protocol';
import type { Operation } from '#query';
import type { Literal, Schema } from '#schema';
import type { Description } from '../bundle/description.ts';
import { insertOf, otherReads, plainReads, writes } from './requests.ts';
import { OWNER, sampleOfType, STRANGER } from './samples.ts';
import { embeddedCalls } from './scripts.ts';
import { Stage, type Message } from './stage.ts';

const NO_ARGUMENTS = encode([], []);
const SAMPLE_CALLS = [
  [STRANGER, true],
  [STRANGER, false],
  [OWNER, false],
] as const;
const [MOST_TABLES, MOST_METHODS] = [16, 64];
/** A call that reads more than this share of the blocks has collected garbage, or has rebuilt a hash table. */
const SWEEP_SHARE = 0.1;
const BUILT_IN = new Set(
  [...Object.values(METHODS), ...Object.values(OPERATOR_METHODS)].map(({ name }) => name),
);

/** The blocks that calls use, in the order in which to pack them. They are only advice, so this never throws. */
export function findUsedBlocks(
  linked: LinkedCanister,
  database: DatabaseInfo,
  description: Description,
): Block[] {
  let run: SampleRun | undefined;
  try {
    run = new SampleRun(linked);
    run.play(scenesOf(run, database, description));
  } catch {
    // The module may be invalid, its start may fail, or a call may trap and leave it halfway. The build's own checks
    // or the real install will report what matters, and what has been learnt so far still holds.
  }
  return run?.usedBlocks() ?? [];
}

/** Groups of calls. The blocks of an earlier group are packed first. */
function scenesOf(run: SampleRun, database: DatabaseInfo, description: Description): (() => void)[] {
  const { schema } = database;
  const tables = [...schema.tables.values()].slice(0, MOST_TABLES);
  const methods = database.methods();
  const batches = (method: Method, operations: Operation<Literal>[], callers = [OWNER]): void => {
    for (const caller of callers)
      for (const operation of operations) run.call(method, [{ steps: [{ operation }] }, undefined], caller);
  };
  const transaction = (operation: Operation<Literal>): void => {
    const begun = run.call(METHODS.beginTransaction, []);
    if (begun.length === 0) return;
    const [id] = decode([METHODS.beginTransaction.result], begun);
    run.call(METHODS.batch, [{ steps: [{ operation }] }, id]);
    run.call(METHODS.commit, [id]);
  };

  return [
    () => batches(METHODS.batchQuery, tables.flatMap(plainReads)),
    () => run.useObjectShapes(),
    () => tables.flatMap(writes).forEach(transaction),
    () => batches(METHODS.batchQuery, tables.flatMap(otherReads), [OWNER, STRANGER]),
    () => batches(METHODS.batch, tables.flatMap(writes), [OWNER, STRANGER]),
    // A table may come before one that it refers to.
    () => batches(METHODS.batch, [...tables, ...tables].map(insertOf)),
    () => {
      for (const [key, table] of (schema as Schema).api)
        if (tables.includes(table)) for (const script of embeddedCalls(key, table)) run.evaluate(script);
    },
    // The application's own code comes last, since it may trap.
    () => {
      for (const method of methods.filter(({ name }) => !BUILT_IN.has(name)).slice(-MOST_METHODS))
        for (const [caller, isFilled] of SAMPLE_CALLS) run.callWithSamples(method, caller, isFilled);
    },
    () => {
      for (const entry of entriesWithNoArguments(description).slice(0, MOST_METHODS))
        run.send({ entry, caller: OWNER, argument: NO_ARGUMENTS });
    },
  ];
}

/** The methods with Azle's decorators that take no argument, in the order in which they were declared. */
function entriesWithNoArguments({ methods, azleCandid }: Description): string[] {
  return [...methods.queries, ...methods.updates]
    .filter(({ name }) => azleCandid.includes(` ${name}: () ->`))
    .sort((a, b) => a.index - b.index)
    .map((method) => `${methods.updates.includes(method) ? 'update' : 'query'} ${method.name}`);
}

class SampleRun {
  readonly #trace: Trace;
  readonly #stage: Stage;
  /** For each block that has been used, the first scene that did so, and how many of that scene's calls. */
  readonly #uses = new Map<Block, { scene: number; calls: number }>();
  #scene = 0;
  #blockCount = 0;

  constructor({ module, heapEnd }: LinkedCanister) {
    this.#trace = new Trace(module, heapEnd);
    this.#stage = new Stage(this.#trace.module);
  }

  play(scenes: readonly (() => void)[]): void {
    // A database spends most of its life after an upgrade, which leaves other blocks than the install does.
    for (const entry of ['init', 'post_upgrade'])
      this.#stage.start({ entry, caller: OWNER, argument: NO_ARGUMENTS });
    this.#blockCount = this.#trace.begin(this.#stage.memory);
    for (const scene of scenes) {
      scene();
      this.#scene++;
    }
  }

  usedBlocks(): Block[] {
    return [...this.#uses]
      .sort(([, a], [, b]) => a.scene - b.scene || b.calls - a.calls)
      .map(([block]) => block);
  }

  call({ name, mode, args }: Method, values: unknown[], caller = OWNER): Uint8Array {
    const argument = encode(args, values);
    // inspect_message would trap for a stranger, and may for a method that the canister lacks.
    if (mode === 'update' && caller === OWNER && this.#stage.has(`update ${name}`))
      this.send({ entry: 'inspect_message', method: name, caller, argument });
    return this.send({ entry: `${mode} ${name}`, caller, argument });
  }

  callWithSamples({ name, mode, args }: Method, caller: Uint8Array, isFilled: boolean): void {
    let argument: Uint8Array;
    try {
      argument = encode(
        args,
        args.map((type) => sampleOfType(type, isFilled)),
      );
    } catch {
      return;
    }
    this.send({ entry: `${mode} ${name}`, caller, argument });
  }

  evaluate(script: string): void {
    this.send({ entry: 'evaluate', caller: OWNER, argument: Buffer.from(`try { ${script} } catch {}\0`) });
  }

  useObjectShapes(): void {
    this.#trace.markObjectShapes(this.#stage.exports);
    this.#noteUses();
  }

  send(message: Message): Uint8Array {
    this.#trace.allowCall(this.#stage.exports);
    try {
      return this.#stage.send(message);
    } finally {
      this.#noteUses();
    }
  }

  #noteUses(): void {
    const used = this.#trace.takeUsed(this.#stage.memory);
    if (used.length > SWEEP_SHARE * this.#blockCount) return;
    for (const block of used) {
      const use = this.#uses.get(block) ?? { scene: this.#scene, calls: 0 };
      if (use.scene === this.#scene) use.calls++;
      this.#uses.set(block, use);
    }
  }
}
