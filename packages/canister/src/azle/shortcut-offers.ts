import {
  CALLER_CLASS_SQL,
  NO_TRANSACTION,
  type Database,
  type GrantedAccess,
  type Program,
  type Route,
} from '#database';
import { CallKind, type Decoder } from '#engine';
import { CisternError } from '#schema';
import { callKindOf, type Endpoint, type Repeatable } from '../candid/endpoint.ts';

interface Entrance {
  /** The index of its callback. */
  readonly method: number;
  readonly decoder: Decoder;
  readonly endpoint: Endpoint;
  readonly repeatable: Repeatable;
}

/** The classes of callers that get shortcuts ahead of their calls. Any other gets those of its own updates. */
const MOST_CLASSES = 16;

/**
 * Tells the kernel which calls it can answer alone. JavaScript's objects lie all over the heap, and the IC charges
 * for each page that a call touches, so entering JavaScript at all costs several times what a simple call does.
 */
export class ShortcutOffers {
  readonly #database: Database;
  readonly #entrances = new Map<Route, Entrance[]>();
  /** The endpoints that make their own shortcuts, by the indexes of their callbacks. */
  readonly #own = new Map<number, Endpoint>();
  readonly #offered = new WeakMap<Program, Set<GrantedAccess>>();
  readonly #provers: Omit<Entrance, 'repeatable'>[] = [];
  readonly #classes = new Set<GrantedAccess>();

  constructor(database: Database) {
    this.#database = database;
    database.engine.values.shortcuts.classifyBy(CALLER_CLASS_SQL);
  }

  addEntrance(method: number, endpoint: Endpoint, decoder: Decoder): void {
    const { repeatable } = endpoint;
    if (endpoint.proofs) this.#provers.push({ method, decoder, endpoint });
    if (endpoint.ownShortcut) this.#own.set(method, endpoint);
    if (!repeatable) return;
    const others = this.#entrances.get(repeatable.route) ?? [];
    this.#entrances.set(repeatable.route, [...others, { method, decoder, endpoint, repeatable }]);
  }

  /** Offers all that has been planned. A query call cannot leave a shortcut behind, so those must exist beforehand. */
  start(): void {
    const { acl, remoteAccess } = this.#database;
    for (const access of [remoteAccess.full, remoteAccess.signedIn, remoteAccess.anonymous])
      this.#addClass(access);
    acl.onHeld = (key) => this.#addClass(remoteAccess.of(key));
    for (const key of acl.heldKeys()) if (this.#classes.size < MOST_CLASSES) acl.onHeld(key);
  }

  /** Follows an update call that has run a program. */
  learn(route: Route, shape: string, access: GrantedAccess): void {
    if (this.#database.engine.values.transactionId() === NO_TRANSACTION) this.#offer(route, shape, access);
  }

  #addClass(access: GrantedAccess): void {
    if (this.#classes.has(access) || this.#classes.size === MOST_CLASSES) return;
    for (const [method, endpoint] of this.#own) this.#offerOwn(method, endpoint, access);
    if (!access.hasRights) return;
    this.#classes.add(access);
    for (const route of this.#entrances.keys()) {
      for (const shape of route.programs.keys()) this.#offer(route, shape, access);
    }
    for (const { method, decoder, endpoint } of this.#provers) {
      const common = { method, decoder, callerClass: access.key, writes: false, runs: [] };
      const kind = access.isStranger ? callKindOf(endpoint) : CallKind.Granted;
      for (const { shape, table } of endpoint.proofs?.(access) ?? [])
        this.#database.engine.values.shortcuts.add({ ...common, kind, shape, provedTable: table });
    }
  }

  #offerOwn(method: number, endpoint: Endpoint, access: GrantedAccess): void {
    try {
      const own = endpoint.guard.admits({ id: '', access }, this.#database) && endpoint.ownShortcut?.(access);
      if (!own) return;
      const kind = access.isStranger ? callKindOf(endpoint) : CallKind.Granted;
      this.#database.engine.values.shortcuts.add({
        method,
        callerClass: access.key,
        kind,
        writes: false,
        ...own,
      });
    } catch (error) {
      // These callers may not make the read, or the heap is full. Their calls take the long way.
      if (!(error instanceof CisternError)) throw error;
    }
  }

  /** Does nothing unless the shape has a program that these callers may run. */
  #offer(route: Route, shape: string, access: GrantedAccess): void {
    const program = this.#database.programs.find(route, shape, access);
    if (!program) return;
    const offered = this.#offered.get(program) ?? new Set();
    if (offered.has(access)) return;
    this.#offered.set(program, offered.add(access));
    try {
      for (const entrance of this.#entrances.get(route) ?? []) this.#add(entrance, program, shape, access);
    } catch (error) {
      // The heap is full, and the call works without a shortcut.
      if (!(error instanceof CisternError)) throw error;
    }
  }

  #add(
    { method, decoder, endpoint, repeatable }: Entrance,
    program: Program,
    shape: string,
    access: GrantedAccess,
  ): void {
    if (!endpoint.guard.admits({ id: '', access }, this.#database)) return;
    if (program.writes && endpoint.method.mode === 'query') return;
    const answer = repeatable.answer(program, shape);
    if (!answer) return;
    const { writes } = program;
    this.#database.engine.values.shortcuts.add({
      method,
      decoder,
      callerClass: access.key,
      kind: access.isStranger ? callKindOf(endpoint) : CallKind.Granted,
      shape,
      writes,
      ...answer,
    });
  }
}
