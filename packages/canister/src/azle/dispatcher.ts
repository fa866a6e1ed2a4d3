import { translateSqliteError, type Caller, type Database } from '#database';
import { SqliteError, type Decoder } from '#engine';
import { CisternError, failure } from '#schema';
import { callKindOf, type Endpoint } from '../candid/endpoint.ts';
import { errorReply } from '../candid/error-replies.ts';
import { callerIsController, ic } from '../ic.ts';
import type { ShortcutOffers } from './shortcut-offers.ts';

/** The anonymous principal cannot be given a grant. */
const remedyFor = ({ access }: Caller): string =>
  access.isAnonymous ? 'The caller is not signed in.' : 'Ask a manager of this database.';

/** An endpoint of a running database. Every call takes this one path: authorize, meter, decode, handle. */
export class Dispatcher {
  readonly decoder: Decoder;
  readonly #endpoint: Endpoint;
  readonly #database: Database;
  readonly #shortcuts: ShortcutOffers;

  constructor(endpoint: Endpoint, database: Database, shortcuts: ShortcutOffers) {
    this.#shortcuts = shortcuts;
    this.#endpoint = endpoint;
    this.#database = database;
    this.decoder = database.engine.values.decoder(endpoint.method.args);
  }

  serve(): void {
    const database = this.#database;
    const endpoint = this.#endpoint;
    const caller = this.#caller();
    const isMetered = caller.access.isStranger && !this.#isExempt();
    try {
      const isAdmitted = endpoint.guard.admits(caller, database);
      if (isMetered) this.#openMeter(isAdmitted);
      if (!isAdmitted) throw this.#denial(caller);
      const shape = this.#answer(caller);
      if (endpoint.method.mode === 'update') this.#shortcuts.learn(endpoint, shape, caller.access);
      database.programs.trim(caller.access, false);
    } catch (error) {
      this.#fail(error instanceof SqliteError ? translateSqliteError(error, database.schema) : error);
      database.programs.trim(caller.access, true);
    }
    if (isMetered) database.engine.meter.close();
  }

  /**
   * The canister pays for an ingress message that it accepts. A caller with a grant gets through all the same,
   * to be given a typed error.
   */
  inspect(): void {
    const caller = this.#caller();
    const { guard, method } = this.#endpoint;
    const admitted = guard.admits(caller, this.#database) && (caller.access.hasRights || !guard.isOpenToAll);
    if (!caller.access.isStranger) ic().acceptMessage();
    else if (admitted) this.#acceptWithinBudgets();
    else ic().trap(`ACCESS_DENIED: The caller has no right to call ${method.name}. ${remedyFor(caller)}`);
  }

  #acceptWithinBudgets(): void {
    try {
      if (!this.#isExempt()) this.#database.engine.meter.screen(callKindOf(this.#endpoint));
    } catch (error) {
      if (!(error instanceof CisternError)) throw error;
      ic().trap(`${error.code}: ${error.message}`);
    }
    ic().acceptMessage();
  }

  #isExempt(): boolean {
    return this.#endpoint.guard.admitsControllers === true && callerIsController();
  }

  /** A call that is denied costs cycles too, so it is metered, but its caller is told of the denial. */
  #openMeter(isAdmitted: boolean): void {
    try {
      this.#database.engine.meter.open(callKindOf(this.#endpoint));
    } catch (error) {
      if (isAdmitted) throw error;
    }
  }

  /** Returns the request's shape. */
  #answer(caller: Caller, isRetry = false): string {
    const endpoint = this.#endpoint;
    try {
      const shape = this.decoder.decode();
      endpoint.handle(shape, caller, this.#database);
      return shape;
    } catch (error) {
      const { failsCleanly, repeatable, method } = endpoint;
      if (isRetry || !(failsCleanly || repeatable || method.mode === 'query')) throw error;
      return this.#database.programs.retryWithRoom(caller.access, error, () => this.#answer(caller, true));
    }
  }

  #caller(): Caller {
    const { acl, engine, remoteAccess } = this.#database;
    return acl.caller(engine.values.caller(), remoteAccess);
  }

  #denial(caller: Caller): CisternError {
    const { method, guard } = this.#endpoint;
    return failure('ACCESS_DENIED', `${method.name} needs ${guard.needs}. ${remedyFor(caller)}`);
  }

  #fail(error: unknown): void {
    // Anything else is a fault of ours. A trap undoes the whole message, whatever state it had reached.
    if (!(error instanceof CisternError)) throw error;
    const reply = this.#endpoint.refusal?.(error) ?? errorReply(this.#endpoint.method, error);
    if (reply) this.#database.engine.values.reply.send(reply);
    else ic().msgReject(`${error.code}: ${error.message}`);
  }
}
