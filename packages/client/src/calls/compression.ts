import { Compressed, encode } from '#protocol';
import { hasCode } from '#schema';
import type { Transport } from '../transport.ts';

/** Below this, little can be saved beside what any call costs. */
export const FEWEST_BYTES_TO_COMPRESS = 4096;
/** Inflating a byte costs about a thirtieth of sending one. */
const WORTHWHILE_RATIO = 0.9;

/** The transports whose canisters have turned out to be too old. */
const plainOnly = new WeakSet<Transport>();

/** Undefined where that does not pay, or the platform cannot do it, as in a canister. */
async function compress(message: Uint8Array): Promise<Uint8Array | undefined> {
  try {
    const deflate = new CompressionStream('deflate');
    const stream = new Blob([message as Uint8Array<ArrayBuffer>]).stream().pipeThrough(deflate);
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    if (bytes.length > message.length * WORTHWHILE_RATIO) return undefined;
    return encode([Compressed], [{ _cistern_deflate: { size: message.length, bytes } }]);
  } catch {
    return undefined;
  }
}

/**
 * Sends a message compressed if it can, since a canister pays for each byte that reaches it. An older canister answers
 * that the first argument has the wrong type. It has then run nothing, so the plain message can follow.
 */
export async function sendCompressed<Result>(
  transport: Transport,
  message: Uint8Array,
  send: (message: Uint8Array) => Promise<Result>,
): Promise<Result> {
  const compressed = plainOnly.has(transport) ? undefined : await compress(message);
  if (!compressed) return send(message);
  try {
    return await send(compressed);
  } catch (error) {
    if (!hasCode(error, 'MALFORMED_MESSAGE') || !error.message.endsWith(', at argument 1.')) throw error;
  }
  const result = await send(message);
  // Only now is it known that the request itself was not at fault.
  plainOnly.add(transport);
  return result;
}
