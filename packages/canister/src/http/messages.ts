// The IC's `http_request` method, which its gateways call for a plain HTTP request.
import { opt, record, scalar, tuple, vec, type Method } from '#protocol';
import { failure, type CisternError, type ErrorCode } from '#schema';

export type Header = readonly [name: string, value: string];

const Headers = vec(tuple('text', 'text'));

/** Its types have no names, so they take none from the application's own. */
export const HTTP_REQUEST: Method = {
  name: 'http_request',
  mode: 'query',
  args: [
    record({
      method: 'text',
      url: 'text',
      headers: Headers,
      body: scalar('blob'),
      certificate_version: opt('nat16'),
    }),
  ],
  result: record({ status_code: 'nat16', headers: Headers, body: vec('nat8') }),
};

export interface HttpRequest {
  readonly method: string;
  /** What follows the `?`, still encoded. */
  readonly query: string;
  /** By name in lower case. Repeated headers are joined with commas. */
  readonly headers: ReadonlyMap<string, string>;
  readonly body: () => Uint8Array;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: readonly Header[];
  readonly body: Uint8Array;
}

export const NO_BODY: Uint8Array = new Uint8Array();

export const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

export const contentType = (type: string): Header => ['Content-Type', `${type}; charset=utf-8`];

export function jsonResponse(status: number, value: unknown, ...headers: Header[]): HttpResponse {
  return {
    status,
    headers: [contentType('application/json'), ...headers],
    body: utf8(JSON.stringify(value)),
  };
}

/** An error with the four fields that PostgREST's clients read. */
export function refusal(status: number, code: string, message: string, ...headers: Header[]): HttpResponse {
  return jsonResponse(status, { code, message, details: null, hint: null }, ...headers);
}

const STATUSES: Partial<Record<ErrorCode, number>> = {
  WRONG_SHARD: 421,
  SHARD_BUSY: 503,
  ACCESS_DENIED: 403,
  OUT_OF_MEMORY: 503,
  STORAGE_FULL: 503,
  INTERNAL: 500,
};

export const errorResponse = ({ code, message }: CisternError): HttpResponse =>
  refusal(STATUSES[code] ?? 400, code, message);

export function badRequest(message: string): never {
  throw failure('INVALID_QUERY', message);
}

export function unsupported(what: string, remedy?: string): never {
  return badRequest(`${what} is not supported.${remedy === undefined ? '' : ` ${remedy}`}`);
}

const MOST_QUOTED = 60;

/** A caller's text, for an error message. */
export const quoted = (text: string): string =>
  JSON.stringify(text.length > MOST_QUOTED ? `${text.slice(0, MOST_QUOTED)}…` : text);
