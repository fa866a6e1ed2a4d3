import {
  CALLER_CLASS_SQL,
  NO_TRANSACTION,
  type Database,
  type GrantedAccess,
  type Program,
  type Route,
} from '#database';
import { CallKind, ShortcutAction, type Decoder, type UsedRights } from '#engine';
import { CisternError } from '#schema';
import { callKindOf, type Endpoint, type Offer } from '../candid/endpoint.ts';

interface Entrance {
  /** The index of its callback. */
  readonly method: number;
  readonly decoder: Decoder;
  readonly endpoint: Endpoint;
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
  readonly #withOwnShortcuts: Entrance[] = [];
  readonly #offered = new WeakMap<Program, Set<GrantedAccess>>();
  readonly #offeredInTransactions = new WeakMap<Program, Set<GrantedAccess>>();
  readonly #transactionEntrances = new Map<Endpoint, Entrance>();
  readonly #classes = new Set<GrantedAccess>();

  constructor(database: Database) {
    this.#database = database;
    database.engine.values.shortcuts.classifyBy(CALLER_CLASS_SQL);
  }

  addEntrance(method: number, endpoint: Endpoint, decoder: Decoder): void {
    const entrance = { method, decoder, endpoint };
    if (endpoint.ownShortcuts) this.#withOwnShortcuts.push(entrance);
    if (endpoint.transactionShortcut) this.#transactionEntrances.set(endpoint, entrance);
    const route = endpoint.repeatable?.route;
    if (route) this.#entrances.set(route, [...(this.#entrances.get(route) ?? []), entrance]);
  }

  /** Offers all that has been planned. A query call cannot leave a shortcut behind, so those must exist beforehand. */
  start(): void {
    const { acl, remoteAccess } = this.#database;
    for (const access of [remoteAccess.full, remoteAccess.signedIn, remoteAccess.anonymous])
      this.#addClass(access);
    acl.onHeld = (key) => this.#addClass(remoteAccess.of(key));
    for (const key of acl.heldKeys()) if (this.#classes.size < MOST_CLASSES) acl.onHeld(key);
  }

  /** Follows an update call that has succeeded. Shortcuts for transactions come only so, as many canisters have none. */
  learn(endpoint: Endpoint, shape: string, access: GrantedAccess): void {
    const { engine, transactions } = this.#database;
    if (endpoint.repeatable) {
      const inTransaction = engine.values.transactionId() !== NO_TRANSACTION;
      this.#offerProgram(endpoint.repeatable.route, shape, access, inTransaction);
    }
    const entrance = this.#transactionEntrances.get(endpoint);
    if (!entrance) return;
    const rights = transactions.rights.usedBy(access);
    this.#add(entrance, access, () => [{ ...endpoint.transactionShortcut, shape, rights, runs: [] }]);
  }

  #addClass(access: GrantedAccess): void {
    if (this.#classes.has(access) || this.#classes.size === MOST_CLASSES) return;
    for (const entrance of this.#withOwnShortcuts)
      this.#add(entrance, access, entrance.endpoint.ownShortcuts);
    if (!access.hasRights) return;
    this.#classes.add(access);
    for (const route of this.#entrances.keys()) {
      for (const shape of route.programs.keys()) this.#offerProgram(route, shape, access);
    }
  }

  /** Does nothing unless the shape has a program that these callers may run. */
  #offerProgram(route: Route, shape: string, access: GrantedAccess, inTransaction = false): void {
    const program = this.#database.programs.find(route, shape, access);
    if (!program) return;
    const offers = inTransaction ? this.#offeredInTransactions : this.#offered;
    const offered = offers.get(program) ?? new Set();
    if (offered.has(access)) return;
    offers.set(program, offered.add(access));
    const rights = inTransaction ? this.#database.transactions.rights.usedBy(access, program) : undefined;
    for (const entrance of this.#entrances.get(route) ?? [])
      this.#add(entrance, access, () => offersOf(entrance.endpoint, program, shape, rights));
  }

  /** Every shortcut is added here. The kernel checks no guard, so `plan` is asked only for callers who pass it. */
  #add({ method, decoder, endpoint }: Entrance, access: GrantedAccess, plan: Endpoint['ownShortcuts']): void {
    const { shortcuts } = this.#database.engine.values;
    const kind = access.isStranger ? callKindOf(endpoint) : CallKind.Granted;
    try {
      if (!endpoint.guard.admits({ id: '', access }, this.#database)) return;
      for (const offer of plan?.(access) ?? [])
        shortcuts.add({ method, decoder, callerClass: access.key, kind, writes: false, ...offer });
    } catch (error) {
      // These callers may not make the read, or the heap is full. Their calls take the long way.
      if (!(error instanceof CisternError)) throw error;
    }
  }
}

/** With `rights`, they are for calls in a transaction. */
function offersOf(
  { method, repeatable }: Endpoint,
  program: Program,
  shape: string,
  rights?: UsedRights,
): readonly Offer[] {
  const { writes } = program;
  if (writes && method.mode === 'query') return [];
  const answer = repeatable?.answer(program, shape, rights !== undefined);
  const action = rights ? ShortcutAction.RunInTransaction : ShortcutAction.Run;
  return answer ? [{ shape, writes, action, rights, ...answer }] : [];
}
