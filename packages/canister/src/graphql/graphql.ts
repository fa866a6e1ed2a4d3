import type { Caller, Database } from '#database';
import { opt, scalar } from '#protocol';
import { failure, type Slot } from '#schema';
import type { Endpoint } from '../candid/endpoint.ts';
import { ANY_RIGHT } from '../candid/guards.ts';
import type { FrontEnd, GraphqlRequest, GraphqlResponse } from '../front-end.ts';
import { answer, CANDID_HEADER_BYTES, errorBody } from './answer.ts';
import { plansEndpoint } from './plans.ts';
import { buildSchema } from './schema/build-schema.ts';
import { printSchema } from './schema/print.ts';
import type { GraphqlSchema } from './schema/types.ts';

/** `DIDL`, no types of its own, and one value of the type `text`. */
const TEXT_HEADER = [0x44, 0x49, 0x44, 0x4c, 0, 1, 0x71];

/** The Candid message of one text, which is in UTF-8 already. */
function textMessage(body: Uint8Array): Uint8Array {
  const { length } = body;
  const message = new Uint8Array(CANDID_HEADER_BYTES + length);
  message.set([...TEXT_HEADER, (length & 0x7f) | 0x80, ((length >> 7) & 0x7f) | 0x80, length >> 14]);
  message.set(body, CANDID_HEADER_BYTES);
  return message;
}

function endpoint(name: string, mode: 'query' | 'update', schema: GraphqlSchema): Endpoint {
  const text = scalar('text');
  return {
    method: { name, mode, args: [text, text, opt(text)], result: 'text' },
    guard: ANY_RIGHT,
    handle(shape, caller, database) {
      const { values } = database.engine;
      const [document = '', variables = '', operationName] = (JSON.parse(shape) as (Slot | null)[]).map(
        (slot) => (slot ? (values.read(slot) as string) : undefined),
      );
      const { body } = answer(
        { document, variables, operationName },
        { schema, database, caller, mayWrite: mode === 'update' },
      );
      values.reply.send(textMessage(body));
    },
    refusal: (error) => textMessage(errorBody(error)),
  };
}

/**
 * Serves the exposed tables as GraphQL, through the methods `graphql_query` and `graphql_mutation`.
 *
 * @example
 * export default databaseCanister({ schema, serve: [graphql()] });
 */
export function graphql(): FrontEnd {
  let schema: GraphqlSchema;
  return {
    name: 'graphql',
    extend: () => ({
      endpoints({ exposed }) {
        schema = buildSchema(exposed);
        return [
          endpoint('graphql_query', 'query', schema),
          endpoint('graphql_mutation', 'update', schema),
          plansEndpoint(schema),
        ];
      },
    }),
    graphqlSchema: () => printSchema(schema),
    readGraphql(request: GraphqlRequest, caller: Caller, database: Database): GraphqlResponse {
      if (ANY_RIGHT.admits(caller, database))
        return answer(request, { schema, database, caller, mayWrite: false });
      return {
        outcome: 'failed',
        body: errorBody(failure('ACCESS_DENIED', `GraphQL needs ${ANY_RIGHT.needs}.`), {}, true),
      };
    },
  };
}
