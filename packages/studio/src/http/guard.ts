import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** A request that the console does not serve. */
export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** The nonce admits the styles that the editor writes. No script can be inline, and none can put text in as HTML. */
export const securityHeaders = (nonce: string): Record<string, string> => ({
  'Content-Security-Policy': [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${nonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join('; '),
  'Cache-Control': 'no-store',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
});

/** Another site can make a browser call loopback, even under a name of its own that it has pointed there. */
export function checkSource({ headers: { host, origin }, socket }: IncomingMessage): void {
  const hosts = ['127.0.0.1', 'localhost'].map(
    (name) => new URL(`http://${name}:${socket.localPort ?? 0}`).host,
  );
  if (host === undefined || !hosts.includes(host))
    throw new HttpError(403, `The console answers only as ${hosts.join(' or ')}.`);
  if (origin !== undefined && origin !== `http://${host}`)
    throw new HttpError(403, 'The console answers only its own page.');
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** The token comes in a header. A cookie would go to every other port of this machine too. */
export function checkToken({ headers }: IncomingMessage, token: string): void {
  if (timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`))) return;
  throw new HttpError(401, 'Open the address that `cistern studio` printed. Its token is new at each start.');
}
