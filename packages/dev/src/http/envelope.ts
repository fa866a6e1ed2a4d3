import { hashOfMap } from '@dfinity/agent';
import { z } from 'zod';
import { decodeCbor } from '#testing';
import { HttpError } from './http-error.ts';

const blob = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'expected bytes');
const upTo = (length: number): z.ZodType<Uint8Array> =>
  blob.refine((bytes) => bytes.length <= length, `expected at most ${length} bytes`);
const principal = upTo(29);
const natural = z.union([z.bigint(), z.int()]).transform(BigInt).pipe(z.bigint().nonnegative());

// Objects are strict: a field that is signed and not understood might be meant to restrict something.
const common = { sender: principal, ingress_expiry: natural, nonce: upTo(32).optional() };
const invocation = { ...common, canister_id: principal, method_name: z.string(), arg: blob };
const content = z.discriminatedUnion('request_type', [
  z.strictObject({ request_type: z.literal('call'), ...invocation }),
  z.strictObject({ request_type: z.literal('query'), ...invocation }),
  z.strictObject({
    request_type: z.literal('read_state'),
    ...common,
    paths: z.array(z.array(blob).max(127)).max(1_000),
  }),
]);
const delegation = z.strictObject({
  pubkey: blob,
  expiration: natural,
  targets: z.array(principal).max(1_000).optional(),
});
const envelope = z.object({
  content,
  sender_pubkey: blob.nullish(),
  sender_sig: blob.nullish(),
  sender_delegation: z
    .array(z.object({ delegation, signature: blob }))
    .max(20)
    .nullish(),
});

export type Content = z.infer<typeof content>;
export type RequestType = Content['request_type'];

export type Envelope<Type extends RequestType = RequestType> = z.infer<typeof envelope> & {
  content: { request_type: Type };
  requestId: Uint8Array;
};

export function readEnvelope<Type extends RequestType>(body: Uint8Array, type: Type): Envelope<Type> {
  const parsed = envelope.safeParse(decodeBody(body));
  if (!parsed.success)
    throw new HttpError(400, `The request is malformed.\n${z.prettifyError(parsed.error)}`);
  const actual = parsed.data.content.request_type;
  if (actual !== type) throw new HttpError(400, `A ${actual} request was sent to the ${type} endpoint.`);
  return { ...parsed.data, requestId: hashOfMap(parsed.data.content) } as Envelope<Type>;
}

function decodeBody(body: Uint8Array): unknown {
  try {
    return decodeCbor(body);
  } catch (error) {
    throw new HttpError(400, `The request is not CBOR: ${(error as Error).message}`);
  }
}
