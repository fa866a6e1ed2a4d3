import { createContext, use } from 'react';
import type { Right } from '#schema';
import type { Network } from '../src/session.ts';
import type { Output } from './api.ts';

export type Database = Output<'connection'> & Output<'overview'>;

export const DatabaseContext = createContext<Database | null>(null);
export const useDatabase = (): Database => use(DatabaseContext) as Database;

export const NETWORK_NAMES: Record<Network['kind'], string> = {
  development: 'Development server',
  local: 'Local network',
  remote: 'Remote network',
  mainnet: 'Mainnet',
};

export const ANONYMOUS = '2vxsx-fae';

/** The rows over which the caller has a right. This only shapes the page: the canister decides. */
export function reach({ permissions }: Database, table: string, right: Right): 'all' | 'some' | 'none' {
  const rights = permissions.tables.find((each) => each.table === table);
  if (rights?.allRows.includes(right)) return 'all';
  return rights?.ownRows.includes(right) ? 'some' : 'none';
}

export const hasGrant = ({ permissions }: Database, grant: 'manage' | 'operate'): boolean =>
  permissions.grants.includes(grant);
