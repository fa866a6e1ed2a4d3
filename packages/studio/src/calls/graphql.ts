import { z } from 'zod';
import { remoteMethod } from '#client';
import { unlessMissing } from '../remote/missing-method.ts';
import { defineCall } from './define.ts';

const QUERY = remoteMethod<string>({
  name: 'graphql_query',
  mode: 'query',
  args: ['text', 'text'],
  result: 'text',
});
const MUTATION = { ...QUERY, name: 'graphql_mutation', mode: 'update' } as const;

/** The response stays text, so that no number in it is rounded. It is null if the canister does not serve GraphQL. */
export const graphql = defineCall(
  z.object({ document: z.string(), variables: z.string(), isMutation: z.boolean() }),
  ({ document, variables, isMutation }, { messenger }) =>
    unlessMissing(messenger.call(isMutation ? MUTATION : QUERY, document, variables.trim() || '{}')),
);
