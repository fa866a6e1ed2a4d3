import { encode, expectHeader, fullHeader, Outcome, variant, vec } from '#protocol';
import { sampleOf } from '#schema';
import { BATCH } from './batch-endpoints.ts';

const COMMON_KEYS = ['int32', 'int64', 'uint32', 'uint64', 'nat', 'text', 'uuid', 'principal'] as const;

/**
 * Fills the Candid codec's caches for a reply and for a select by key. A canister keeps no state from a query
 * call, so a cache that is not filled at install is rebuilt in every one.
 */
export function warmUp(): void {
  expectHeader(BATCH.results, fullHeader([variant({ Ok: vec(Outcome) })]));
  for (const kind of COMMON_KEYS) {
    const filter = { Eq: ['', sampleOf({ kind })] };
    const query = { columns: { Columns: [''] }, eager_relations: [], order_by: [], filter };
    encode(BATCH.args, [{ steps: [{ operation: { Select: { table: '', query } } }] }]);
  }
}
