import type { IncomingMessage, ServerResponse } from 'node:http';
import { Principal } from '@dfinity/principal';
import { encodeCbor, KiB, MAX_INGRESS_BYTES } from '#testing';
import type { Answer, Gateway } from './gateway.ts';
import { HttpError } from './http-error.ts';

export interface Service {
  gateway: Gateway;
  /** Origins, beyond this machine's, whose pages may call. */
  origins: readonly string[];
  /** Runs between a request's work and its response. If it throws, the client gets no result. */
  save: () => void;
}

/** All other paths belong to the canisters. */
const IC_API = /^\/api\/v\d\/./;
const ENDPOINT = /^\/api\/v([234])\/(canister|subnet)\/([^/]+)\/(call|query|read_state)$/;
const LOOPBACK = /^(localhost|.+\.localhost|127\.0\.0\.1|\[::1\])$/;
/** Room for the signatures and delegations around the largest argument. */
const MAX_BODY_BYTES = MAX_INGRESS_BYTES + 64 * KiB;

export async function respond(
  service: Service,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  response.setHeader('X-Content-Type-Options', 'nosniff');
  try {
    admitBrowser(request, response, service.origins);
    if (!IC_API.test(request.url ?? '')) {
      const answer = service.gateway.askCanister(request, await readBody(request));
      service.save();
      answer(response);
      return;
    }
    if (request.method === 'OPTIONS') return void response.writeHead(204).end();
    const answer = route(service.gateway, request, await readBody(request));
    service.save();
    if (answer) response.writeHead(200, { 'Content-Type': 'application/cbor' }).end(encodeCbor(answer));
    else response.writeHead(202).end();
  } catch (error) {
    const status = error instanceof HttpError ? error.status : 500;
    response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end((error as Error).message);
  }
}

/** Refuses foreign origins and host names: any web page can make a browser call this machine, even under the page's own domain. */
function admitBrowser(
  { headers }: IncomingMessage,
  response: ServerResponse,
  origins: readonly string[],
): void {
  const hostnameOf = (url: string): string => (URL.canParse(url) ? new URL(url).hostname : '');
  const { host = '', origin } = headers;
  const hostname = hostnameOf(`http://${host}`);
  if (!LOOPBACK.test(hostname) && !origins.some((allowed) => hostnameOf(allowed) === hostname)) {
    throw new HttpError(403, 'The development server answers only to localhost and 127.0.0.1.');
  }
  if (origin === undefined) return;
  if (!LOOPBACK.test(hostnameOf(origin)) && !origins.includes(origin)) {
    throw new HttpError(
      403,
      `Pages from ${origin} may not call the development server. Allow them with --origin.`,
    );
  }
  response.setHeader('Access-Control-Allow-Origin', origin);
  response.setHeader('Access-Control-Allow-Methods', 'GET, POST');
  response.setHeader(
    'Access-Control-Allow-Headers',
    headers['access-control-request-headers'] ?? 'Content-Type',
  );
  response.setHeader('Access-Control-Max-Age', '600');
  response.setHeader('Vary', 'Origin');
}

async function readBody(request: IncomingMessage): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  // An oversized body is read to its end, since a client that is cut off never sees why.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) {
    throw new HttpError(
      413,
      `The request is too large: its ${size} bytes pass the limit of ${MAX_INGRESS_BYTES}.`,
    );
  }
  return new Uint8Array(Buffer.concat(chunks));
}

function route(gateway: Gateway, { method, url = '' }: IncomingMessage, body: Uint8Array): Answer {
  const [path = ''] = url.split('?');
  if (path === '/api/v2/status' && method === 'GET') return gateway.status();
  const [, version, scope, id = '', action] = ENDPOINT.exec(path) ?? [];
  if (!action || (version === '4' && action !== 'call') || (scope === 'subnet' && action !== 'read_state')) {
    throw new HttpError(
      404,
      "This is Cistern's development server. It serves the Internet Computer's API under /api.",
    );
  }
  if (method !== 'POST') throw new HttpError(405, `${path} takes POST requests.`);
  const target = principalOf(id);
  gateway.tick();
  if (action === 'call') return gateway.call(target, body, version !== '2');
  if (action === 'query') return gateway.query(target, body);
  return gateway.readState(scope === 'canister' ? target : undefined, body);
}

function principalOf(text: string): Uint8Array {
  try {
    return Principal.fromText(text).toUint8Array();
  } catch {
    throw new HttpError(400, `${text} is not a principal.`);
  }
}
