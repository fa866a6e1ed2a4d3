import type { Request } from '#query';
import { failure, type Outcome, type Schema } from '#schema';

/** Gives each shard's outcomes, the home's first. Together they cover every bucket exactly once. */
export type EveryShard = (requests: readonly Request[]) => Promise<Outcome[][]>;

/** Answers reads that name no tenant. */
export async function mergeReads(
  _schema: Schema,
  requests: readonly Request[],
  everyShard: EveryShard,
): Promise<unknown[]> {
  const [outcomes = [], ...others] = await everyShard(requests);
  if (others.length > 0) throw failure('CANNOT_MERGE', 'This read names no tenant, and cannot be merged.');
  return requests.map((request, step) => request.read(outcomes[step] as Outcome));
}
