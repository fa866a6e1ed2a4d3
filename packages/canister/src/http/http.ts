import type { Database } from '#database';
import { encode } from '#protocol';
import { hasCode, type Slot } from '#schema';
import type { Endpoint } from '../candid/endpoint.ts';
import { ANYONE } from '../candid/guards.ts';
import type { FrontEnd } from '../front-end.ts';
import { declareUncertified, uncertifiedReplyHeaders } from './certification.ts';
import {
  errorResponse,
  HTTP_REQUEST,
  NO_BODY,
  type Header,
  type HttpRequest,
  type HttpResponse,
} from './messages.ts';
import { cutAt } from './query-string.ts';
import { answerRoute, findRoute, notFound } from './routes.ts';

interface Arguments {
  readonly method: string;
  readonly url: string;
  readonly headers: readonly Header[];
  readonly body: Slot;
}

const ON_EVERY_REPLY: readonly Header[] = [
  ['Access-Control-Allow-Origin', '*'],
  ['Access-Control-Expose-Headers', 'Content-Range'],
  // Stored text must never be taken for a page.
  ['X-Content-Type-Options', 'nosniff'],
  ['Cache-Control', 'no-cache'],
];

const RESULT = [HTTP_REQUEST.result];

function headersByName(headers: readonly Header[]): Map<string, string> {
  const byName = new Map<string, string>();
  for (const [given, value] of headers) {
    const name = given.toLowerCase();
    byName.set(name, byName.has(name) ? `${byName.get(name)}, ${value}` : value);
  }
  return byName;
}

function send({ status, headers, body }: HttpResponse, method: string, database: Database): void {
  const response = {
    status_code: status,
    headers: [...headers, ...ON_EVERY_REPLY, ...uncertifiedReplyHeaders()],
    body: method === 'HEAD' ? NO_BODY : body,
  };
  try {
    database.engine.values.reply.send(encode(RESULT, [response]));
  } catch (error) {
    // A body that only just fits a reply leaves no room for the headers.
    if (!hasCode(error, 'REPLY_TOO_LARGE')) throw error;
    send(errorResponse(error), method, database);
  }
}

function httpEndpoint(readGraphql: FrontEnd['readGraphql']): Endpoint {
  let ownMethod: (() => unknown) | undefined;
  return {
    method: HTTP_REQUEST,
    guard: ANYONE,
    standBeside: (own) => (ownMethod = own),
    handle(shape, _caller, database) {
      const [{ url, headers, body, ...given }] = JSON.parse(shape) as [Arguments];
      const [path, query = ''] = cutAt(url.replace(/^https?:\/\/[^/?]*/, ''), '?');
      const route = findRoute(path, database, readGraphql);
      if (!route && ownMethod) return void ownMethod();
      const request: HttpRequest = {
        method: given.method.toUpperCase(),
        query,
        headers: headersByName(headers),
        body: () => database.engine.values.read(body) as Uint8Array,
      };
      send(route ? answerRoute(route, request, database) : notFound(path), request.method, database);
    },
  };
}

/**
 * Lets plain HTTP read the tables that anonymous callers may read: `/api/<table>` in PostgREST's syntax,
 * `/openapi.json`, and beside `graphql()`, `/graphql`.
 *
 * @example
 * export default databaseCanister({ schema, serve: [http()] });
 */
export function http(): FrontEnd {
  return {
    name: 'http',
    extend: (served) => ({
      endpoints: () => [httpEndpoint(served.find(({ readGraphql }) => readGraphql)?.readGraphql)],
      start: declareUncertified,
    }),
  };
}
