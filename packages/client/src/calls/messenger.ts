import { decode, encode, METERED_METHODS, METHODS } from '#protocol';
import { CallError, CisternError, failure, hasCode, messageOf } from '#schema';
import type { Transport } from '../transport.ts';
import { FEWEST_BYTES_TO_COMPRESS, sendCompressed } from './compression.ts';
import { fromReject, isReject } from './failures.ts';
import type { RemoteMethod } from './remote-method.ts';

/** A call that had no answer. It may have run, may never run, or may still be on its way. */
export class LostCall extends CallError {
  constructor(message: string, cause: unknown) {
    super('UNKNOWN_OUTCOME', message, {}, { cause });
  }
}

/** The IC's limit is 2 MiB, of which the envelope and its signatures take a part. */
const MAX_MESSAGE_BYTES = 2_080_000;

export function messageFor(endpoint: RemoteMethod<unknown>, args: readonly unknown[]): Uint8Array {
  const message = encode(endpoint.args, args);
  if (message.length <= MAX_MESSAGE_BYTES) return message;
  const advice = 'Send less at a time; insertInChunks does so for rows.';
  throw failure(
    'LIMIT_EXCEEDED',
    `The request has ${message.length} bytes, and a call takes ${MAX_MESSAGE_BYTES}. ${advice}`,
  );
}

/** The update method that answers as a query method does, and counts what it spends. */
const meteredName = (query: string): string | undefined =>
  query === METHODS.batchQuery.name ? METHODS.batch.name : METERED_METHODS.get(query)?.name;

/** These hear of each update call that has ended, even by failing, since a lost one may have written. */
export const writeListeners = new Set<(transport: Transport) => void>();

/** Makes calls, and turns each way in which they can fail into a `CisternError`. */
export class Messenger {
  readonly transport: Transport;
  /** How often a call is made again after its answer was lost, where that is safe. */
  readonly resends: number;
  /** Query methods are called as updates too. */
  readonly byConsensus: boolean;

  constructor(transport: Transport, resends: number, byConsensus: boolean) {
    this.transport = transport;
    this.resends = resends;
    this.byConsensus = byConsensus;
  }

  consensus(): Messenger {
    return new Messenger(this.transport, this.resends, true);
  }

  /** A query is asked again when its answer is lost. An update is sent once. */
  async call<Result>(endpoint: RemoteMethod<Result>, ...args: unknown[]): Promise<Result> {
    const message = messageFor(endpoint, args);
    return endpoint.mode === 'query' ? this.repeat(endpoint, message) : this.send(endpoint, message);
  }

  async send<Result>(endpoint: RemoteMethod<Result>, message: Uint8Array): Promise<Result> {
    try {
      return await this.#deliver(endpoint, message, endpoint.mode === 'query' && !this.byConsensus);
    } catch (error) {
      const name = hasCode(error, 'METERED_CALL_NEEDED') ? meteredName(endpoint.name) : undefined;
      if (name === undefined) throw error;
      return this.#deliver({ ...endpoint, name }, message, false);
    }
  }

  /** A query call is free, so only others are worth compressing. */
  #deliver<Result>(endpoint: RemoteMethod<Result>, message: Uint8Array, asQuery: boolean): Promise<Result> {
    if (asQuery || message.length < FEWEST_BYTES_TO_COMPRESS)
      return this.#sendOnce(endpoint, message, asQuery);
    return sendCompressed(this.transport, message, (bytes) => this.#sendOnce(endpoint, bytes, false));
  }

  async #sendOnce<Result>(
    endpoint: RemoteMethod<Result>,
    message: Uint8Array,
    asQuery: boolean,
  ): Promise<Result> {
    const { name, mode } = endpoint;
    let reply: unknown;
    try {
      const bytes = await (asQuery
        ? this.transport.query(name, message)
        : this.transport.update(name, message));
      reply = decode(endpoint.results, bytes)[0];
    } catch (error) {
      if (isReject(error)) throw fromReject(error);
      // A reply to a write that cannot be read says as little as no reply.
      const isUnreadable = error instanceof CisternError && error.code === 'MALFORMED_MESSAGE';
      if (error instanceof CisternError && !(isUnreadable && mode === 'update')) throw error;
      const outcome =
        mode === 'query'
          ? 'It only reads, so it is safe to make again'
          : 'It may have taken effect, or may yet do so: look before you make it again';
      throw new LostCall(`The call of ${name} had no answer. ${outcome}. (${messageOf(error)})`, error);
    } finally {
      if (mode === 'update') for (const listener of writeListeners) listener(this.transport);
    }
    return endpoint.unwrap(reply);
  }

  /** Sends a message until it is answered. Only for one that does no harm when it arrives twice. */
  async repeat<Result>(endpoint: RemoteMethod<Result>, message: Uint8Array): Promise<Result> {
    for (let left = this.resends; ; left--) {
      try {
        return await this.send(endpoint, message);
      } catch (error) {
        if (!(error instanceof LostCall) || left === 0) throw error;
      }
    }
  }

  /** Sends a write that has an idempotency key. If a later copy fails, an earlier, lost one may still have been applied. */
  async repeatWrite<Result>(endpoint: RemoteMethod<Result>, message: Uint8Array): Promise<Result> {
    try {
      return await this.send(endpoint, message);
    } catch (error) {
      if (!(error instanceof LostCall) || this.resends === 0) throw error;
    }
    try {
      return await new Messenger(this.transport, this.resends - 1, true).repeat(endpoint, message);
    } catch (cause) {
      const advice = 'Send it again under the same idempotency key, which applies it at most once';
      const text = `The call had no answer, and may have been applied. ${advice}. (${messageOf(cause)})`;
      throw failure('UNKNOWN_OUTCOME', text, {}, { cause });
    }
  }
}
