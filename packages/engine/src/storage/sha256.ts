import type { Bridge } from '../bridge/bridge.ts';
import { HASH_BLOCKS } from '../shared/storage-opcodes.ts';
import type { Sha256 } from './storage-engine.ts';

const BLOCK_BYTES = 64;
const INITIAL_STATE = [
  0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
];

export function startSha256(bridge: Bridge): Sha256 {
  let state = Int32Array.from(INITIAL_STATE);
  let length = 0;
  const stateAfter = (blocks: Uint8Array): Int32Array<ArrayBuffer> => {
    bridge.ints.set(state);
    bridge.callWithBytes(HASH_BLOCKS, blocks);
    return bridge.ints.slice(0, state.length);
  };

  return {
    update(bytes) {
      if (bytes.length % BLOCK_BYTES !== 0) throw new RangeError('SHA-256 is given whole blocks here.');
      state = stateAfter(bytes);
      length += bytes.length;
    },
    digest() {
      const padding = new DataView(new ArrayBuffer(BLOCK_BYTES));
      padding.setUint8(0, 0x80);
      padding.setBigUint64(BLOCK_BYTES - 8, BigInt(length) * 8n);
      const digest = new DataView(new ArrayBuffer(state.byteLength));
      stateAfter(new Uint8Array(padding.buffer)).forEach((word, index) => digest.setInt32(index * 4, word));
      return new Uint8Array(digest.buffer);
    },
  };
}
