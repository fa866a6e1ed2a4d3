import { buildOperation, type Request } from '#query';
import { countOf, invalidQuery, optionsOf, type Schema } from '#schema';
import { aclApi, myPermissions } from './admin/acl.ts';
import { describe, explain, metrics, migrationStatus } from './admin/status.ts';
import { Messenger } from './calls/messenger.ts';
import { addCertifiedOption } from './data/certified-option.ts';
import { dataApi } from './data/data-api.ts';
import { runner } from './data/run.ts';
import { checkSchema } from './data/schema-check.ts';
import { warmUp } from './data/warm-up.ts';
import { DEFAULT_POLL_MS, DEFAULT_RESENDS } from './defaults.ts';
import { watcher } from './live/watcher.ts';
import {
  RETRY_OPTIONS,
  retryPolicy,
  transactionApi,
  type RetryPolicy,
} from './transactions/transaction-api.ts';
import type { Transport } from './transport.ts';
import type { Client, ConnectOptions } from './types.ts';

// This runs when the module loads, and not in `connect`, which a canister may call in every message.
warmUp();

function clientOf(schema: Schema, messenger: Messenger, retries: RetryPolicy, interval: number): object {
  const run = runner(schema, messenger);
  // A poll is always a query call, which is free.
  const { transport, resends } = messenger;
  const watch = watcher(transport, run, runner(schema, new Messenger(transport, resends, false)), interval);
  const client = Object.assign(dataApi(schema, run, watch), transactionApi(schema, messenger, run, retries), {
    acl: aclApi(messenger),
    myPermissions: () => myPermissions(messenger),
    describe: () => describe(messenger),
    checkSchema: () => checkSchema(schema, messenger),
    explain: async (build: () => Request) => explain(messenger, buildOperation(schema, build)),
    metrics: (options: unknown) => metrics(messenger, options),
    migrationStatus: () => migrationStatus(messenger),
  });
  addCertifiedOption(client, schema, messenger);
  let consensus = messenger.byConsensus ? client : undefined;
  return Object.defineProperty(client, 'consensus', {
    get: () => (consensus ??= clientOf(schema, messenger.consensus(), retries, interval) as typeof client),
  });
}

/**
 * Gives the typed API of the database that `transport` leads to. Connecting sends nothing.
 *
 * @example
 * const db = connect(schema, agentTransport(agent, canisterId));
 * const users = await db.users.select({ limit: 10 });
 */
export function connect<Of extends Schema>(
  schema: Of,
  transport: Transport,
  options?: ConnectOptions,
): Client<Of> {
  const { query, update } = Object(transport) as Partial<Transport>;
  if (!(Object(schema) as Partial<Schema>).api || !query || !update) {
    invalidQuery(
      undefined,
      'connect takes the result of defineSchema, then a transport such as agentTransport(agent, id).',
    );
  }
  const given = optionsOf(undefined, 'connect', options, [
    'reads',
    ...RETRY_OPTIONS,
    'resends',
    'pollInterval',
  ]);
  const { reads = 'query', resends = DEFAULT_RESENDS, pollInterval = DEFAULT_POLL_MS } = given;
  if (reads !== 'query' && reads !== 'consensus')
    invalidQuery(undefined, "reads must be 'query' or 'consensus'.");
  const messenger = new Messenger(transport, countOf(undefined, 'resends', resends), reads === 'consensus');
  return clientOf(
    schema,
    messenger,
    retryPolicy(given),
    countOf(undefined, 'pollInterval', pollInterval),
  ) as Client<Of>;
}
