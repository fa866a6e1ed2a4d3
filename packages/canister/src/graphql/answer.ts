import { JsonReply, translateSqliteError, type Caller, type Database } from '#database';
import { SqliteError } from '#engine';
import { CisternError, failure, LIMITS, messageWithoutRow } from '#schema';
import type { GraphqlRequest, GraphqlResponse } from '../front-end.ts';
import { checkDocument, operationIn } from './checking/operations.ts';
import { DocumentError } from './document-error.ts';
import { parse } from './language/parse.ts';
import { locationOf } from './language/tokens.ts';
import type { Chosen, GraphqlSchema } from './schema/types.ts';
import { SentVariables } from './sent-variables.ts';

export interface Answering {
  readonly schema: GraphqlSchema;
  readonly database: Database;
  readonly caller: Caller;
  readonly mayWrite: boolean;
}

/** The most that Candid puts before a text that fits a reply. */
export const CANDID_HEADER_BYTES = 10;

/** Parses, checks and runs a request. A failure changes nothing, and is in the response. */
export function answer(request: GraphqlRequest, answering: Answering): GraphqlResponse {
  const { schema, database, caller, mayWrite } = answering;
  const { meter } = database.engine;
  let running: Chosen | undefined;
  let isChecked = false;
  try {
    const variables = new SentVariables(request.variables, database.engine);
    const document = meter.stoppably(() => parse(request.document));
    const operation = operationIn(document, request.operationName);
    const writes = operation.kind === 'mutation';
    if (writes && !mayWrite) {
      const error = failure(
        'INVALID_QUERY',
        'A query call keeps no changes. Send a mutation to graphql_mutation.',
      );
      return { outcome: 'mutation', body: errorBody(error) };
    }
    const fields = meter.stoppably(() => checkDocument(schema, document, operation, variables));
    isChecked = true;

    const runFields = (): Uint8Array => {
      const reply = new JsonReply(database, caller, '{"data":{');
      const execution = { schema, database, caller, reply };
      fields.forEach((chosen, index) => {
        running = chosen;
        reply.add(`${index > 0 ? ',' : ''}"${chosen.key}":`);
        chosen.field.run?.(chosen, execution);
      });
      running = undefined;
      reply.add('}}');
      return checkedSize(reply.bytes());
    };
    const run = writes ? (): Uint8Array => database.write(runFields) : runFields;
    try {
      return { outcome: 'answered', body: run() };
    } catch (error) {
      return { outcome: 'answered', body: database.programs.retryWithRoom(caller.access, error, run) };
    }
  } catch (thrown) {
    const error = thrown instanceof SqliteError ? translateSqliteError(thrown, database.schema) : thrown;
    if (!(error instanceof CisternError)) throw error;
    const token = error instanceof DocumentError ? error.token : running?.token;
    // A call that has spent its budget does no more than it must.
    const isSpent = meter.isOpen && error.code === 'LIMIT_EXCEEDED';
    const place = {
      locations: token === undefined || isSpent ? undefined : [locationOf(request.document, token)],
      path: running && [running.key],
    };
    const outcome = isChecked ? 'failed' : error.code === 'MALFORMED_MESSAGE' ? 'unparsable' : 'invalid';
    return { outcome, body: errorBody(error, place, isChecked) };
  }
}

/** A mutation must not be kept if its reply then cannot be sent. */
function checkedSize(body: Uint8Array): Uint8Array {
  if (body.length + CANDID_HEADER_BYTES <= LIMITS.replyBytes) return body;
  throw failure(
    'REPLY_TOO_LARGE',
    `The reply would pass the limit of ${LIMITS.replyBytes} bytes. Choose fewer rows or fields.`,
  );
}

export function errorBody(error: CisternError, place: object = {}, hasRun = false): Uint8Array {
  const { code, table, column, rule } = error;
  // The planner's advice names an option of the typed API.
  const message = messageWithoutRow(error).replace('turn `returning` off', 'ask for __typename alone');
  const errors = [{ message, ...place, extensions: { code, table, column, rule } }];
  return new TextEncoder().encode(JSON.stringify(hasRun ? { errors, data: null } : { errors }));
}
