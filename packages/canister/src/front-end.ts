import type { Caller, Database } from '#database';
import { failure } from '#schema';
import type { Extension } from './extension.ts';

/** An item of the `serve` option: one more way for callers to reach the database. */
export interface FrontEnd {
  /** The name of the function that made it. */
  readonly name: string;
  /** @internal Makes its part of one canister. `served` is the whole option. */
  readonly extend: (served: readonly FrontEnd[]) => Extension;
  /** @internal Set by `graphql()`, so that another front end can offer GraphQL without importing its code. */
  readonly readGraphql?: (request: GraphqlRequest, caller: Caller, database: Database) => GraphqlResponse;
  /** @internal Set by `graphql()`, for the build to write. */
  readonly graphqlSchema?: () => string;
}

export interface GraphqlRequest {
  readonly document: string;
  /** A JSON object as text, so that no digit of a large number is lost. Empty text and `null` mean none. */
  readonly variables: string;
  readonly operationName?: string | undefined;
}

export interface GraphqlResponse {
  /**
   * `unparsable`: the document or the variables are not well formed. `invalid`: they do not fit the schema, or pass a
   * limit. `mutation`: it was sent where nothing may change. These three have no `data`. `failed`: it ran, and `data` is null.
   */
  readonly outcome: 'answered' | 'failed' | 'unparsable' | 'invalid' | 'mutation';
  /** The whole response, as JSON in UTF-8. */
  readonly body: Uint8Array;
}

/** Checks the `serve` option, and gives its extensions. */
export function servedExtensions(served: readonly FrontEnd[] = []): Extension[] {
  const isFrontEnd = (item: unknown): boolean => typeof (item as FrontEnd | null)?.extend === 'function';
  const given: unknown = served;
  if (!Array.isArray(given) || !given.every(isFrontEnd))
    throw failure('INVALID_SCHEMA', 'serve takes a list of front ends, such as [graphql()].');
  const twice = served.find(({ name }, index) => served.findIndex((other) => other.name === name) < index);
  if (twice) throw failure('INVALID_SCHEMA', `serve has ${twice.name}() twice.`);
  return served.map(({ extend }) => extend(served));
}
