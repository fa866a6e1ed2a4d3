import { Principal } from '@dfinity/principal';
import { encode, expectHeader, fullHeader, Outcome, variant, vec } from '#protocol';
import type { BaseValues } from '#schema';
import { BATCH } from './batch-endpoints.ts';

const COMMON_KEYS: Partial<BaseValues> = {
  int32: 0,
  int64: 0n,
  uint32: 0,
  uint64: 0n,
  nat: 0n,
  text: '',
  uuid: '00000000-0000-0000-0000-000000000000',
  principal: Principal.anonymous(),
};

/**
 * Fills the Candid codec's caches for a reply and for a select by key. A canister keeps no state from a query
 * call, so a cache that is not filled at install is rebuilt in every one.
 */
export function warmUp(): void {
  expectHeader(BATCH.results, fullHeader([variant({ Ok: vec(Outcome) })]));
  for (const [kind, value] of Object.entries(COMMON_KEYS)) {
    const filter = { Eq: ['', { kind, value }] };
    const query = { columns: { Columns: [''] }, eager_relations: [], order_by: [], filter };
    encode(BATCH.args, [{ steps: [{ operation: { Select: { table: '', query } } }] }]);
  }
}
