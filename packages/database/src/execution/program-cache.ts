import type { Engine, StorageUsage } from '#engine';
import type { Step } from '#query';
import { hasCode, type SchemaDef, type Slot } from '#schema';
import type { Access } from '../access/access.ts';
import type { LogReader, ShardGuard } from '../plan/planning.ts';
import { CAPACITY, ProgramPool } from './program-pool.ts';
import { Program } from './program.ts';

/** One way in, such as an endpoint: it turns the shapes that arrive there into steps. */
export class Route {
  readonly programs = new Map<string, Map<Access, Program>>();

  constructor(readonly steps: (shape: string) => readonly Step<Slot>[]) {}
}

/** The most of the engine's heap that cached plans may hold. A short statement can compile to a vast program. */
const SHARE_OF_HEAP = 1 / 4;
const withoutBranches = ({ heapBytes, branchBytes }: StorageUsage): number => heapBytes - branchBytes;

/** Programs by shape and access. A query call keeps nothing, so it only finds what init and updates left here. */
export class ProgramCache {
  /** Hears of each shape that a request has had to plan. */
  onPlanned: ((route: Route, shape: string, program: Program) => void) | undefined;
  readonly #engine: Engine;
  readonly #schema: SchemaDef;
  readonly #log: LogReader | undefined;
  readonly #shard: ShardGuard | undefined;
  readonly #granted = new ProgramPool(CAPACITY);
  /** Their plans are the first to go, and their requests evict no others. */
  readonly #strangers = new ProgramPool(CAPACITY / 4);
  #hasGrown = false;
  /** What the engine holds without any evictable program. */
  #idleBytes: number | undefined;

  constructor(engine: Engine, schema: SchemaDef, log?: LogReader, shard?: ShardGuard) {
    this.#shard = shard;
    this.#log = log;
    this.#engine = engine;
    this.#schema = schema;
  }

  get(route: Route, shape: string, access: Access): Program {
    return this.find(route, shape, access) ?? this.#plan(route, shape, access);
  }

  find(route: Route, shape: string, access: Access): Program | undefined {
    const known = route.programs.get(shape);
    const program = known?.get(access);
    if (program) return program;
    // A read that was planned over all rows serves anyone else who may read all of those.
    for (const [plannedFor, other] of known ?? []) {
      if (!other.writes && plannedFor.isGrantedOnAll('read') && other.isAllowedFor(access)) return other;
    }
    return undefined;
  }

  #plan(route: Route, shape: string, access: Access): Program {
    this.#hasGrown = true;
    this.#idleBytes ??= withoutBranches(this.#engine.storage.usage());
    const planned = this.pin(route, shape, access);
    (access.isStranger ? this.#strangers : this.#granted).add({ programs: route.programs, shape, access });
    this.onPlanned?.(route, shape, planned);
    return planned;
  }

  /** Plans a shape, and keeps it for good. */
  pin(route: Route, shape: string, access: Access): Program {
    const known = route.programs.get(shape) ?? new Map<Access, Program>();
    const program =
      known.get(access) ??
      new Program(route.steps(shape), {
        engine: this.#engine,
        schema: this.#schema,
        access,
        log: this.#log,
        shard: this.#shard,
      });
    route.programs.set(shape, known.set(access, program));
    return program;
  }

  /** Call it after each request, to evict plans until the cache fits. The request's own goes too, if it is too large. */
  trim(access: Access, hasFailed: boolean): void {
    // Plans prepare some statements only when they first need them, so memory can run short without a new one.
    if (!this.#hasGrown && !hasFailed) return;
    this.#hasGrown = false;
    for (const pool of this.#evictableBy(access)) pool.trim(() => this.#exceedsShare());
  }

  /**
   * Follows a failed request: throws its error, unless the request succeeds once earlier ones' plans are gone.
   * They lie all over the heap, so even a few can leave no room for a large value.
   */
  retryWithRoom<Result>(access: Access, error: unknown, request: () => Result): Result {
    const ownPlans = this.#hasGrown ? 1 : 0;
    const pools = this.#evictableBy(access);
    const plans = pools.reduce((sum, { size }) => sum + size, 0);
    if (!hasCode(error, 'OUT_OF_MEMORY') || plans <= ownPlans) throw error;
    for (const pool of pools) pool.trim(() => true);
    try {
      return request();
    } catch (second) {
      // The first failure may have ended a transaction, and is still the cause.
      throw hasCode(second, 'TRANSACTION_ABORTED') ? error : second;
    }
  }

  #evictableBy({ isStranger }: Access): ProgramPool[] {
    return isStranger ? [this.#strangers] : [this.#strangers, this.#granted];
  }

  #exceedsShare(): boolean {
    const usage = this.#engine.storage.usage();
    const bytes = withoutBranches(usage);
    // The first measure of the idle heap included a request's values, so a lower one replaces it.
    this.#idleBytes = Math.min(this.#idleBytes ?? bytes, bytes);
    return bytes - this.#idleBytes > usage.heapLimitBytes * SHARE_OF_HEAP;
  }
}
