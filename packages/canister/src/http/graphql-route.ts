// `/graphql`, as GraphQL over HTTP has it. Callers are anonymous and nothing is kept, so it runs no mutation.
import type { Caller, Database } from '#database';
import { CisternError, isPlainObject } from '#schema';
import type { FrontEnd, GraphqlRequest, GraphqlResponse } from '../front-end.ts';
import { badRequest, contentType, jsonResponse, type HttpRequest, type HttpResponse } from './messages.ts';
import { chooseType } from './negotiation.ts';
import { parametersOf } from './query-string.ts';

const TYPES = ['application/json', 'application/graphql-response+json'];

const STATUSES: Record<GraphqlResponse['outcome'], number> = {
  answered: 200,
  failed: 200,
  unparsable: 400,
  invalid: 422,
  mutation: 405,
};

const errorsResponse = (status: number, message: string, code = 'INVALID_QUERY'): HttpResponse =>
  jsonResponse(status, { errors: [{ message, extensions: { code } }] });

function fromUrl({ query }: HttpRequest): GraphqlRequest {
  const parameters = new Map(parametersOf(query));
  return {
    document: parameters.get('query') ?? badRequest('The URL has no query parameter.'),
    variables: parameters.get('variables') ?? '',
    operationName: parameters.get('operationName') || undefined,
  };
}

function parseBody(body: Uint8Array): [text: string, value: unknown] {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(body);
    return [text, JSON.parse(text)];
  } catch {
    return badRequest('The body is not JSON in UTF-8.');
  }
}

function fromBody(request: HttpRequest, { engine }: Database): GraphqlRequest {
  const [text, value] = parseBody(request.body());
  const { query, variables, operationName } = isPlainObject(value)
    ? value
    : badRequest('The body must be one JSON object.');
  if (typeof query !== 'string') badRequest('The body needs a query, as a string.');
  if (typeof (operationName ?? '') !== 'string') badRequest('operationName must be a string.');
  // SQLite gives the variables as they were written, where JSON.parse has rounded large numbers.
  const written = variables === undefined ? '' : engine.sql.query("SELECT ? -> 'variables'", [text])[0]?.[0];
  return {
    document: query,
    variables: written as string,
    operationName: (operationName as string | null) || undefined,
  };
}

export function answerGraphql(
  read: NonNullable<FrontEnd['readGraphql']>,
  request: HttpRequest,
  caller: Caller,
  database: Database,
): HttpResponse {
  const accepted = chooseType(request.headers.get('accept'), TYPES);
  if (!accepted) return errorsResponse(406, `The Accept header allows none of ${TYPES.join(', ')}.`);
  const isPost = request.method === 'POST';
  if (isPost && !/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? ''))
    return errorsResponse(415, 'Send the request with Content-Type: application/json.');
  try {
    const { outcome, body } = read(isPost ? fromBody(request, database) : fromUrl(request), caller, database);
    const allow = outcome === 'mutation' ? [['Allow', 'GET, HEAD, POST'] as const] : [];
    return {
      status: STATUSES[outcome],
      headers: [contentType(accepted.type), ['Vary', 'Accept'], ...allow],
      body,
    };
  } catch (error) {
    if (!(error instanceof CisternError)) throw error;
    return errorsResponse(400, error.message, error.code);
  }
}
