import type { Request } from '#query';
import { CisternError, failure, type SchemaDef } from '#schema';
import { messageFor, type Messenger } from '../calls/messenger.ts';
import { BATCH, BATCH_QUERY, type TaggedOutcome } from './batch-endpoints.ts';
import { checkOutcome } from './cells.ts';
import { blameRelease } from './older-canister.ts';
import { diagnose } from './schema-check.ts';

export interface RunOptions {
  readonly idempotencyKey?: string | undefined;
  readonly transaction?: bigint;
}

/** Runs requests in one call, all or nothing, and gives their results. */
export type Run = (requests: readonly Request[], options?: RunOptions) => Promise<unknown[]>;

export function runner(schema: SchemaDef, messenger: Messenger): Run {
  function send(
    requests: readonly Request[],
    writes: boolean,
    options: RunOptions,
  ): Promise<TaggedOutcome[]> {
    const { idempotencyKey, transaction } = options;
    const steps = requests.map(({ step }) => step);
    // A read inside a transaction must be recorded, to be checked at the commit, and only an update can do that.
    if (!writes && transaction === undefined)
      return messenger.repeat(BATCH_QUERY, messageFor(BATCH, [{ steps }]));
    if (idempotencyKey === undefined)
      return messenger.send(BATCH, messageFor(BATCH, [{ steps }, transaction]));
    const idempotency_key = { kind: 'text', value: idempotencyKey };
    return messenger.repeatWrite(BATCH, messageFor(BATCH, [{ steps, idempotency_key }, transaction]));
  }

  return async (requests, options = {}) => {
    const writes = requests.some((request) => request.writes);
    let outcomes: TaggedOutcome[];
    try {
      outcomes = await send(requests, writes, options);
    } catch (error) {
      throw await diagnose(blameRelease(error, requests), schema, messenger);
    }
    try {
      return requests.map((request, step) =>
        request.read(checkOutcome(request, outcomes[step] as TaggedOutcome)),
      );
    } catch (cause) {
      const error =
        cause instanceof CisternError
          ? cause
          : failure('MALFORMED_MESSAGE', 'The reply does not fit the request.', {}, { cause });
      if (!writes) throw error;
      const message = `The write was applied, but its result cannot be read. ${error.message}`;
      throw failure(error.code, message, error, { cause: error });
    }
  };
}
