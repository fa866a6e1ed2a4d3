import { ANONYMOUS, translateSqliteError, type Database } from '#database';
import { SqliteError } from '#engine';
import { CisternError, LIMITS } from '#schema';
import type { FrontEnd } from '../front-end.ts';
import { answerGraphql } from './graphql-route.ts';
import {
  errorResponse,
  jsonResponse,
  NO_BODY,
  quoted,
  refusal,
  type Header,
  type HttpRequest,
  type HttpResponse,
} from './messages.ts';
import { openApi } from './openapi.ts';
import { isReadable } from './selection.ts';
import { readTable } from './table-route.ts';

export interface HttpRoute {
  readonly methods: readonly string[];
  readonly answer: (request: HttpRequest) => HttpResponse;
}

const READING = ['GET', 'HEAD'];

/** A gateway's caller is anonymous. Whoever calls the method directly is taken for that too. */
export function findRoute(
  path: string,
  database: Database,
  readGraphql: FrontEnd['readGraphql'],
): HttpRoute | undefined {
  const { tables } = database.schema;
  const access = database.remoteAccess.anonymous;
  const caller = { id: ANONYMOUS, access };
  if (path === '/openapi.json') {
    const readable = [...tables.values()].filter((table) => isReadable(table, access));
    return { methods: READING, answer: () => jsonResponse(200, openApi(readable, access)) };
  }
  if (path === '/graphql' && readGraphql)
    return {
      methods: [...READING, 'POST'],
      answer: (request) => answerGraphql(readGraphql, request, caller, database),
    };
  const table = tables.get(/^\/api\/(\w+)\/?$/.exec(path)?.[1] ?? '');
  // A table that is not public is as if it did not exist.
  if (!table || !isReadable(table, access)) return undefined;
  return { methods: READING, answer: (request) => readTable(table, request, caller, database) };
}

export const notFound = (path: string): HttpResponse =>
  refusal(
    404,
    'NOT_FOUND',
    `There is nothing at ${quoted(path)}. /openapi.json lists the tables that anyone may read.`,
  );

function preflight({ methods }: HttpRoute, { headers }: HttpRequest): HttpResponse {
  const asked = headers.get('access-control-request-headers') ?? '';
  const allowed: Header[] = [
    ['Access-Control-Allow-Methods', methods.join(', ')],
    ['Access-Control-Allow-Headers', /^[\w ,-]+$/.test(asked) ? asked : '*'],
    ['Access-Control-Max-Age', '86400'],
  ];
  return { status: 204, headers: allowed, body: NO_BODY };
}

export function answerRoute(route: HttpRoute, request: HttpRequest, database: Database): HttpResponse {
  const { method, query } = request;
  if (method === 'OPTIONS') return preflight(route, request);
  if (!route.methods.includes(method)) {
    const message = `${quoted(method)} is not supported. HTTP callers are anonymous, so they can only read.`;
    return refusal(405, 'INVALID_QUERY', message, ['Allow', route.methods.join(', ')]);
  }
  if (query.length > LIMITS.urlQueryLength)
    return refusal(
      414,
      'LIMIT_EXCEEDED',
      `A URL's parameters take at most ${LIMITS.urlQueryLength} characters.`,
    );
  try {
    return route.answer(request);
  } catch (thrown) {
    const error = thrown instanceof SqliteError ? translateSqliteError(thrown, database.schema) : thrown;
    if (!(error instanceof CisternError)) throw error;
    return errorResponse(error);
  }
}
