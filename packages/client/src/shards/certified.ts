import { invalidQuery, type Schema } from '#schema';
import { Messenger } from '../calls/messenger.ts';
import { withoutStep } from '../data/data-api.ts';
import type { CertifiedRead } from '../transport.ts';
import type { Cluster } from './cluster.ts';
import { destinationOf, notOneTenant } from './destination.ts';
import { runAt } from './router.ts';

function proved(read: CertifiedRead, { transport }: Messenger): Promise<unknown> {
  if (!transport.readCertified)
    invalidQuery(read.table.name, 'Give each shard a verifying(transport), from cistern-db/certified.');
  return transport.readCertified({ ...read, transport, isRouted: true });
}

/**
 * A shard has all of a tenant's rows or none, so a proof with a row in it is complete. One with no row may only show
 * that the tenant is elsewhere, so that read is made again through consensus, where the shard's refusal can be trusted.
 */
async function readCertified(schema: Schema, cluster: Cluster, read: CertifiedRead): Promise<unknown> {
  const { request, table } = read;
  const destination = destinationOf(schema, [request]);
  if (destination === 'everyShard')
    throw notOneTenant('A certified read is of one shard, so it must name a tenant.', table.name);
  if (typeof destination === 'string') return proved(read, cluster.messenger());
  const result = await cluster.atTenant(destination.bucket, (messenger) => proved(read, messenger));
  if (Array.isArray(result) ? result.length > 0 : result !== null) return result;
  const [agreed] = await runAt(schema, cluster.withReads(true), destination)([request]).catch(withoutStep);
  return agreed;
}

/** What `addCertifiedOption` takes: the home's messenger, with its certified reads routed. */
export function certifiedRouter(schema: Schema, cluster: Cluster): Messenger {
  const { transport, resends } = cluster.messenger();
  return new Messenger(
    { ...transport, readCertified: (read) => readCertified(schema, cluster, read) },
    resends,
    false,
  );
}
