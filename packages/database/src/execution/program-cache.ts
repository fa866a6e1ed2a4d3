import type { Engine, StorageUsage } from '#engine';
import type { Step } from '#query';
import { hasCode, type SchemaDef, type Slot } from '#schema';
import type { Access } from '../access/access.ts';
import { Program } from './program.ts';

/** One way in, such as an endpoint: it turns the shapes that arrive there into steps. */
export class Route {
  readonly programs = new Map<string, Map<Access, Program>>();

  constructor(readonly steps: (shape: string) => readonly Step<Slot>[]) {}
}

interface Entry {
  readonly route: Route;
  readonly shape: string;
  readonly access: Access;
}

// In JavaScript a plan's memory grows with its shape, so the cache is measured in bytes of shape.
const CAPACITY = 256 * 1024;
const OVERHEAD = 512;
/** The most of the engine's heap that cached plans may hold. A short statement can compile to a vast program. */
const SHARE_OF_HEAP = 1 / 4;
const weightOf = (shape: string): number => shape.length + OVERHEAD;
const withoutBranches = ({ heapBytes, branchBytes }: StorageUsage): number => heapBytes - branchBytes;

/** Programs by shape and access. A query call keeps nothing, so it only finds what init and updates left here. */
export class ProgramCache {
  readonly #engine: Engine;
  readonly #schema: SchemaDef;
  readonly #evictable: Entry[] = [];
  #weight = 0;
  #hasGrown = false;
  /** What the engine holds without any evictable program. */
  #idleBytes: number | undefined;

  constructor(engine: Engine, schema: SchemaDef) {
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
    this.#evictable.push({ route, shape, access });
    this.#weight += weightOf(shape);
    return planned;
  }

  /** Plans a shape, and keeps it for good. */
  pin(route: Route, shape: string, access: Access): Program {
    const known = route.programs.get(shape) ?? new Map<Access, Program>();
    const program =
      known.get(access) ??
      new Program(route.steps(shape), { engine: this.#engine, schema: this.#schema, access });
    route.programs.set(shape, known.set(access, program));
    return program;
  }

  /** Call it after each request, to evict plans until the cache fits. The request's own goes too, if it is too large. */
  trim(hasFailed: boolean): void {
    // Plans prepare some statements only when they first need them, so memory can run short without a new one.
    if (!this.#hasGrown && !hasFailed) return;
    this.#hasGrown = false;
    while (this.#evictable.length > 0 && (this.#weight > CAPACITY || this.#exceedsShare()))
      this.#evictOldest();
  }

  /**
   * Follows a failed request: throws its error, unless the request succeeds once earlier ones' plans are gone.
   * They lie all over the heap, so even a few can leave no room for a large value.
   */
  retryWithRoom<Result>(error: unknown, request: () => Result): Result {
    const ownPlans = this.#hasGrown ? 1 : 0;
    if (!hasCode(error, 'OUT_OF_MEMORY') || this.#evictable.length <= ownPlans) throw error;
    while (this.#evictable.length > 0) this.#evictOldest();
    try {
      return request();
    } catch (second) {
      // The first failure may have ended a transaction, and is still the cause.
      throw hasCode(second, 'TRANSACTION_ABORTED') ? error : second;
    }
  }

  #evictOldest(): void {
    const { route, shape, access } = this.#evictable.shift() as Entry;
    const known = route.programs.get(shape);
    known?.get(access)?.dispose();
    known?.delete(access);
    if (known?.size === 0) route.programs.delete(shape);
    this.#weight -= weightOf(shape);
  }

  #exceedsShare(): boolean {
    const usage = this.#engine.storage.usage();
    const bytes = withoutBranches(usage);
    // The first measure of the idle heap included a request's values, so a lower one replaces it.
    this.#idleBytes = Math.min(this.#idleBytes ?? bytes, bytes);
    return bytes - this.#idleBytes > usage.heapLimitBytes * SHARE_OF_HEAP;
  }
}
