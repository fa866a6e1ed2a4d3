import { z } from 'zod';
import { remoteMethod } from '#client';
import { GRAPHQL_PLANS } from '#protocol';
import { unlessMissing } from '../remote/missing-method.ts';
import { defineCall } from './define.ts';
import type { Plan } from './sql.ts';

const QUERY = remoteMethod<string>({
  name: 'graphql_query',
  mode: 'query',
  args: ['text', 'text'],
  result: 'text',
});
const MUTATION = { ...QUERY, name: 'graphql_mutation', mode: 'update' } as const;
const PLANS =
  remoteMethod<{ field: string; sql: string; steps: string[]; full_scan: boolean }[]>(GRAPHQL_PLANS);

/** The response stays text, so that no number in it is rounded. It is null if the canister does not serve GraphQL. */
export const graphql = defineCall(
  z.object({ document: z.string(), variables: z.string(), isMutation: z.boolean() }),
  ({ document, variables, isMutation }, { messenger }) =>
    unlessMissing(messenger.call(isMutation ? MUTATION : QUERY, document, variables.trim() || '{}')),
);

export const explainGraphql = defineCall(
  z.object({ document: z.string(), variables: z.string() }),
  async ({ document, variables }, { messenger }): Promise<Plan[]> => {
    const plans = await messenger.call(PLANS, document, variables.trim());
    return plans.map(({ field, sql, steps, full_scan }) => ({
      title: field,
      sql,
      steps,
      fullScan: full_scan,
    }));
  },
);
