import { failure, hasCode, type CisternError } from '#schema';
import { LostCall, messageFor, type Messenger } from '../calls/messenger.ts';
import type { Run } from '../data/run.ts';
import { BEGIN, ROLLBACK, sendCommit, settle } from './outcome.ts';

/** `undecided`: a commit was sent, and nobody knows what became of it. */
type State = 'open' | 'committed' | 'aborted' | 'undecided';

/** The client's side of one transaction. Its calls go one at a time, as the IC keeps no order among them. */
export class RemoteTransaction {
  readonly id: bigint;
  /** What ended the transaction with nothing applied, if the same work may succeed in a new one. */
  setback: CisternError | undefined;
  private readonly messenger: Messenger;
  private readonly runOutside: Run;
  private state: State = 'open';
  private callsUnderWay = 0;
  private last: Promise<unknown> = Promise.resolve();

  private constructor(id: bigint, messenger: Messenger, run: Run) {
    this.id = id;
    this.messenger = messenger;
    this.runOutside = run;
  }

  /** A lost `begin` is safe to send again: the transaction that it may have opened holds nothing, and expires. */
  static async begin(messenger: Messenger, run: Run): Promise<RemoteTransaction> {
    try {
      return new RemoteTransaction(await messenger.repeat(BEGIN, messageFor(BEGIN, [])), messenger, run);
    } catch (cause) {
      if (!(cause instanceof LostCall)) throw cause;
      const message =
        'No transaction could begin, as the database did not answer. Nothing was applied: try again.';
      throw failure('TRANSACTION_ABORTED', message, {}, { cause });
    }
  }

  readonly run: Run = (requests, options) => {
    this.callsUnderWay++;
    return this.inTurn(() => this.call(requests, options).finally(() => this.callsUnderWay--));
  };

  commit(): Promise<void> {
    const isEarly = this.callsUnderWay > 0;
    return this.inTurn(async () => {
      // A call that nobody awaits could fail unseen, or be followed by others, and half of the work would be committed.
      if (isEarly && this.state === 'open') {
        await this.abandon();
        throw failure(
          'INVALID_QUERY',
          `Transaction ${this.id} was rolled back, as its commit came while a call was under way. Await each call on it.`,
        );
      }
      if (this.state === 'committed' || this.state === 'aborted') throw this.ended();
      const lost = this.state === 'open' ? await this.firstCommit() : this.ended();
      if (lost && !(await settle(this.messenger, this.id, lost)))
        throw this.setBack('its commit did not go through', lost);
      this.state = 'committed';
    });
  }

  rollback(): Promise<void> {
    return this.inTurn(async () => {
      if (this.state === 'committed' || this.state === 'undecided') throw this.ended();
      await this.abandon();
    });
  }

  /** Rolls back, unless the transaction has ended in some way. */
  close(): Promise<void> {
    return this.inTurn(() => this.abandon());
  }

  private readonly call: Run = async (requests, options) => {
    if (this.state !== 'open') throw this.ended();
    if (options?.idempotencyKey !== undefined) {
      throw failure(
        'INVALID_QUERY',
        'Inside a transaction no idempotency key is needed: the commit applies it once.',
      );
    }
    try {
      return await this.runOutside(requests, { transaction: this.id });
    } catch (error) {
      if (error instanceof LostCall) {
        await this.abandon();
        throw this.setBack('one of its calls had no answer', error);
      }
      // The calling canister trapped and can make no more calls, so not even a rollback is sent.
      if (hasCode(error, 'UNKNOWN_OUTCOME')) this.state = 'aborted';
      throw error;
    }
  };

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Sends the commit. If its answer is lost, this returns the error, for the caller to find out the outcome. */
  private async firstCommit(): Promise<LostCall | undefined> {
    try {
      await sendCommit(this.messenger, this.id);
      return undefined;
    } catch (error) {
      if (hasCode(error, 'UNKNOWN_OUTCOME')) this.state = 'undecided';
      if (error instanceof LostCall) return error;
      if (hasCode(error, 'CONFLICT')) {
        this.state = 'aborted';
        this.setback = error;
      }
      await this.abandon();
      throw error;
    }
  }

  /** No commit will follow, so a rollback that fails only leaves the transaction to expire. */
  private async abandon(): Promise<void> {
    if (this.state !== 'open') return;
    this.state = 'aborted';
    await this.messenger.repeat(ROLLBACK, messageFor(ROLLBACK, [this.id])).catch(() => undefined);
  }

  private setBack(why: string, cause: unknown): CisternError {
    const message = `Transaction ${this.id} ended because ${why}. None of it was applied: run it again from the start.`;
    this.state = 'aborted';
    return (this.setback = failure('TRANSACTION_ABORTED', message, {}, { cause }));
  }

  private ended(): CisternError {
    const name = `Transaction ${this.id}`;
    if (this.state === 'committed') return failure('TRANSACTION_COMMITTED', `${name} is already committed.`);
    if (this.state === 'undecided') {
      return failure('UNKNOWN_OUTCOME', `${name} may have been committed. Call commit() again to settle it.`);
    }
    return this.setback ?? failure('TRANSACTION_ABORTED', `${name} was rolled back. Begin another.`);
  }
}
