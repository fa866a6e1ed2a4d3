import { record, vec } from '../candid/types.ts';
import { detailedResult } from './errors.ts';
import { query } from './service.ts';

/** Takes a GraphQL query and its variables. Only a canister that serves GraphQL has it. */
export const GRAPHQL_PLANS = query(
  '_cistern_graphql_plans',
  ['text', 'text'],
  detailedResult(vec(record({ field: 'text', sql: 'text', steps: vec('text'), full_scan: 'bool' }))),
);
