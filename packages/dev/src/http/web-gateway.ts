// What the IC's HTTP gateways do: a plain request becomes a call of a canister's `http_request`.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { IDL } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import { query, type CanisterState, type Replica, type Response } from '#testing';
import { HttpError } from './http-error.ts';

const Bytes = IDL.Vec(IDL.Nat8);
const Headers = IDL.Vec(IDL.Tuple(IDL.Text, IDL.Text));
const WebRequest = IDL.Record({
  method: IDL.Text,
  url: IDL.Text,
  headers: Headers,
  body: Bytes,
  certificate_version: IDL.Opt(IDL.Nat16),
});
const WebResponse = IDL.Record({
  status_code: IDL.Nat16,
  headers: Headers,
  body: Bytes,
  upgrade: IDL.Opt(IDL.Bool),
  streaming_strategy: IDL.Opt(IDL.Variant({ Callback: IDL.Reserved })),
});

interface WebReply {
  status_code: number;
  headers: [string, string][];
  body: Uint8Array;
  upgrade: [] | [boolean];
  streaming_strategy: [] | [unknown];
}

const ANONYMOUS = Principal.anonymous().toUint8Array();
const CERTIFICATE_VERSION = 2;
const CANISTER_HOST = /^([a-z\d-]+-cai)(\.raw)?\.localhost(?::\d+)?$/i;

/** The canister in `<id>.localhost`, or else the first that has the method. */
function chooseCanister({ canisters }: Replica, id: string | undefined): CanisterState {
  const canister = canisters.find(
    ({ name, instance }) => (id === undefined || name === id) && instance?.module.methods.has('http_request'),
  );
  if (canister) return canister;
  throw new HttpError(
    404,
    `This is Cistern's development server. It serves the Internet Computer's API under /api. ${id === undefined ? 'No canister' : `No canister ${id}`} here answers plain HTTP: for that, give databaseCanister the option serve: [http()].`,
  );
}

function replyOf(response: Response | undefined): WebReply {
  if (!response) throw new HttpError(504, 'The canister has not answered.');
  if ('rejectCode' in response) throw new HttpError(502, response.message);
  // The Candid library reads from the start of a view's buffer, so it gets a copy.
  return IDL.decode([WebResponse], new Uint8Array(response.reply))[0] as unknown as WebReply;
}

function headersOf({ rawHeaders }: IncomingMessage): [string, string][] {
  return rawHeaders.flatMap((name, at) =>
    at % 2 === 0 ? [[name.toLowerCase(), rawHeaders[at + 1] ?? '']] : [],
  );
}

/** Asks a canister, as the anonymous caller. It returns the way to send the answer. */
export function askCanister(
  replica: Replica,
  request: IncomingMessage,
  body: Uint8Array,
): (response: ServerResponse) => void {
  const [, id, raw] = CANISTER_HOST.exec(request.headers.host ?? '') ?? [];
  const canister = chooseCanister(replica, id?.toLowerCase());
  const { method, url } = request;
  const fields = {
    method,
    url,
    headers: headersOf(request),
    body,
    certificate_version: [CERTIFICATE_VERSION],
  };
  const call = { caller: ANONYMOUS, arg: IDL.encode([WebRequest], [fields]) };

  let reply = replyOf(query(replica, canister, { ...call, method: 'http_request' }).response);
  if (reply.upgrade[0] === true) {
    let updated: Response | undefined;
    replica.submit(canister, { ...call, method: 'http_request_update' }, true, ({ response }) => {
      updated = response;
    });
    reply = replyOf(updated);
  } else if (!raw && !reply.headers.some(([name]) => name.toLowerCase() === 'ic-certificate')) {
    throw new HttpError(
      502,
      `The reply has no IC-Certificate header, so the IC's gateways would refuse it. Beside http(), add uncertifiedReplyHeaders() to it. Or call ${canister.name}.raw.localhost, which needs none.`,
    );
  }
  if (reply.streaming_strategy.length > 0)
    throw new HttpError(501, 'The development server does not follow a streaming_strategy.');

  const { status_code: status, headers, body: content } = reply;
  return (response) => {
    // The canister's headers take the place of the server's own.
    for (const [name] of headers) response.removeHeader(name);
    for (const [name, value] of headers) response.appendHeader(name, value);
    response.writeHead(status).end(content);
  };
}
