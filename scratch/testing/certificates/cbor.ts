import { decode, encode, Tagged } from 'cborg';
import type { TagDecodeControl } from 'cborg';

const SELF_DESCRIBED = 55799;
const BIG_NATURAL = 2;

const tags = {
  [SELF_DESCRIBED]: (content: TagDecodeControl) => content(),
  [BIG_NATURAL]: (content: TagDecodeControl) =>
    BigInt(`0x0${Buffer.from(content() as Uint8Array).toString('hex')}`),
};

export function encodeCbor(value: unknown): Uint8Array {
  return encode(new Tagged(SELF_DESCRIBED, value));
}

export function decodeCbor(bytes: Uint8Array): unknown {
  return decode(bytes, { tags, rejectDuplicateMapKeys: true });
}
