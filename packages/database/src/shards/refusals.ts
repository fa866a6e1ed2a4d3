import { failure, type CisternError, type TableDef } from '#schema';
import { refuse, type Refusal } from '../plan/sql/text.ts';
import { ELSEWHERE } from './state.ts';

export const wrongShard = (table?: string): Refusal => ({
  code: 'WRONG_SHARD',
  message: 'This canister does not own the tenant. connectShards finds the one that does.',
  table,
});

export const shardBusy = (table?: string): Refusal => ({
  code: 'SHARD_BUSY',
  message: 'Rows are changing shards, and nothing was done. If this lasts, an operator must resume the move.',
  table,
});

export const notAtHome = (table?: string): Refusal => ({
  code: 'WRONG_SHARD',
  message: `${table ?? 'A table'} has no shardBy, so this must go to the cluster's home.`,
  table,
});

export const tenantNeeded = ({ name, shardBy = '' }: TableDef): Refusal => ({
  code: 'TENANT_NEEDED',
  message: `This canister has only some of the rows of ${name}. Give ${shardBy} one value, and join on it, or read with connectShards. Raw SQL cannot name a tenant.`,
  table: name,
  column: shardBy,
});

/** SQL that is 0 if `state` is one of `allowed`, and otherwise fails. */
export function unlessBucketIs(state: string, allowed: readonly number[], table: string): string {
  const passes = allowed.map((one) => `WHEN ${one} THEN 0`).join(' ');
  return `CASE ${state} ${passes} WHEN ${ELSEWHERE} THEN ${refuse(wrongShard(table))} ELSE ${refuse(shardBusy(table))} END`;
}

export const refused = (message: string): CisternError => failure('MOVE_REFUSED', message);
