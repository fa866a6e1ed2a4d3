import { DocumentError } from './document-error.ts';

/** The limits on one GraphQL request. Those of the query model apply to each of its top fields too. */
export const GRAPHQL_LIMITS = {
  documentLength: 100_000,
  tokens: 10_000,
  depth: 48,
  topFields: 100,
  selections: 2_000,
  values: 50_000,
  variableName: 200,
} as const;

const LIMITED: Readonly<Record<keyof typeof GRAPHQL_LIMITS, string>> = {
  documentLength: 'characters in its document. Send large values as variables',
  tokens: 'names, values and signs in its document. Send long lists as variables',
  depth: 'levels, one inside another',
  topFields: 'fields at the top of its operation',
  selections: 'fields and fragments, counting those of a fragment each time that it is spread',
  variableName: 'characters in the name of a variable',
  values: 'values, counting those of a variable at each use, and each 100 characters of a text as one',
};

export function checkLimit(limit: keyof typeof GRAPHQL_LIMITS, amount: number, token?: number): void {
  if (amount <= GRAPHQL_LIMITS[limit]) return;
  const message = `A GraphQL request may have at most ${GRAPHQL_LIMITS[limit]} ${LIMITED[limit]}.`;
  throw new DocumentError('LIMIT_EXCEEDED', message, token);
}
