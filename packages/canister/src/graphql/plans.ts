import { ExplainingReply } from '#database';
import { GRAPHQL_PLANS } from '#protocol';
import { failure } from '#schema';
import { plainEndpoint, type Endpoint } from '../candid/endpoint.ts';
import { MANAGER } from '../candid/guards.ts';
import { checkDocument, operationIn } from './checking/operations.ts';
import { SentVariables } from './sent-variables.ts';
import { parse } from './language/parse.ts';
import type { GraphqlSchema } from './schema/types.ts';

/** Tells how SQLite would answer each top field of a query, under the caller's rights. It reads no row. */
export function plansEndpoint(schema: GraphqlSchema): Endpoint {
  return plainEndpoint(GRAPHQL_PLANS, MANAGER, ([text, variables]: [string, string], caller, database) => {
    const document = parse(text);
    const operation = operationIn(document, undefined);
    if (operation.kind === 'mutation')
      throw failure(
        'INVALID_QUERY',
        'Only a query has plans: the statements of a mutation depend on the rows that it finds.',
      );
    const fields = checkDocument(schema, document, operation, new SentVariables(variables, database.engine));
    return {
      Ok: fields.flatMap((chosen) => {
        const reply = new ExplainingReply(database, caller);
        chosen.field.run?.(chosen, { schema, database, caller, reply });
        return reply.plans.map((plan) => ({ field: chosen.key, ...plan }));
      }),
    };
  });
}
