import { randomBytes } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CisternError, messageWithoutRow } from '#schema';
import type { Call } from '../calls/define.ts';
import * as calls from '../calls/index.ts';
import type { PageFiles } from '../page-files.ts';
import type { Session } from '../session.ts';
import { importUpload } from '../transfers/upload.ts';
import { checkSource, checkToken, HttpError, securityHeaders } from './guard.ts';

export interface Site {
  readonly token: string;
  readonly page: PageFiles;
  readonly session: Session;
}

const CALLS = new Map<string, Call<never, unknown>>(Object.entries(calls));

/** Room for the largest message of the IC, as escaped JSON. */
const MOST_BODY_BYTES = 16 * 2 ** 20;

const CONTENT_TYPES = new Map([
  ['.html', 'text/html'],
  ['.js', 'text/javascript'],
  ['.css', 'text/css'],
  ['.svg', 'image/svg+xml'],
]);

/** The canister's refusals start with the name of a method, which the page's user has not seen. */
const inPageWords = (error: unknown): string =>
  messageWithoutRow(error).replace(/^[a-z_]+ needs (?=the right|a right|a grant)/, 'This needs ');

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  const body = JSON.stringify(value);
  response.writeHead(status, { 'Content-Type': 'application/json' }).end(body);
}

async function jsonBody(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if ((size += chunk.length) <= MOST_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MOST_BODY_BYTES) throw new HttpError(413, 'This is more than one call to a canister can hold.');
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new HttpError(400, 'The request is not JSON.');
  }
}

async function answerCall(request: IncomingMessage, url: URL, { token, session }: Site): Promise<unknown> {
  checkToken(request, token);
  if (request.method !== 'POST') throw new HttpError(405, 'A call is a POST.');
  const name = url.pathname.slice('/api/'.length);
  if (name === 'import') return importUpload(request, Object.fromEntries(url.searchParams), session);
  const call = CALLS.get(name);
  if (!call) throw new HttpError(404, `There is no call ${name}.`);
  return call((await jsonBody(request)) as never, session);
}

/** A link can carry no header, so here the task's id stands for the token. */
async function sendDownload(response: ServerResponse, id: string, { session }: Site): Promise<void> {
  const file = session.tasks.file(id);
  if (!file) throw new HttpError(404, 'This file is gone. Export it again.');
  response.writeHead(200, {
    'Content-Type': 'application/octet-stream',
    'Content-Length': statSync(file.path).size,
    'Content-Disposition': `attachment; filename*=UTF-8''${encodeURIComponent(file.name)}`,
  });
  await pipeline(createReadStream(file.path), response);
}

/** The page's own files hold nothing of the database, so they need no token. */
function sendPageFile(response: ServerResponse, name: string, nonce: string, { page }: Site): void {
  const content = page.get(name);
  if (content === undefined) throw new HttpError(404, 'There is no such page.');
  response.writeHead(200, {
    'Content-Type': `${CONTENT_TYPES.get(extname(name)) ?? 'text/plain'}; charset=utf-8`,
  });
  response.end(name === 'index.html' ? content.replace('{nonce}', nonce) : content);
}

export async function serve(request: IncomingMessage, response: ServerResponse, site: Site): Promise<void> {
  const nonce = randomBytes(16).toString('hex');
  response.setHeaders(new Headers(securityHeaders(nonce)));
  try {
    checkSource(request);
    const url = new URL(request.url ?? '/', 'http://127.0.0.1');
    const { pathname } = url;
    if (pathname.startsWith('/api/')) sendJson(response, 200, await answerCall(request, url, site));
    else if (request.method !== 'GET') throw new HttpError(405, 'A file is read with GET.');
    else if (pathname.startsWith('/download/'))
      await sendDownload(response, pathname.slice('/download/'.length), site);
    else sendPageFile(response, pathname.slice(1) || 'index.html', nonce, site);
  } catch (error) {
    if (response.headersSent) return void response.destroy();
    const { code, column } = error instanceof CisternError ? error : { code: undefined, column: undefined };
    const status = error instanceof HttpError ? error.status : code ? 422 : 500;
    sendJson(response, status, { code, column, message: inPageWords(error) });
  }
}
