import { inflateSync } from 'node:zlib';
import { Compressed, decode, encode } from '../../packages/protocol/src/index.ts';

/** The message that holds these bytes, as a client would send it. */
export const compressed = (size, bytes) => encode([Compressed], [{ _cistern_deflate: { size, bytes } }]);

/** Where such a message's type table has the hash of `_cistern_deflate`. */
const NAME_AT = 7;
const START = Buffer.from(compressed(0, new Uint8Array()).subarray(0, NAME_AT + 5));

export const isCompressed = (message) => START.equals(message.subarray(0, START.length));

/** A client's message as the canister reads it. */
export const plainMessage = (message) =>
  isCompressed(message) ? inflateSync(decode([Compressed], message)[0]._cistern_deflate.bytes) : message;

/** The message under another name, which a canister takes as one from before compression takes the real name. */
export const asUnknown = (message) =>
  isCompressed(message) ? message.map((byte, at) => (at === NAME_AT ? byte ^ 1 : byte)) : message;
