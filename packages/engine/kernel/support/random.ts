import { canister_version } from '../ic0';
import { now } from './clock';

export const KEY_BYTES = 32;
const BLOCK_BYTES = 64;
const KEY = 0;
const COUNTER = 32;
const BLOCK = 48;
const UNUSED = 112;
export const GENERATOR_BYTES = 128;

/** A ChaCha20 key stream, in GENERATOR_BYTES of zeroed memory. */
@unmanaged
export class Generator {
  fill(target: usize, length: i32): void {
    const state = changetype<usize>(this);
    while (length > 0) {
      if (load<i32>(state, UNUSED) == 0) this.nextBlock();
      const unused = load<i32>(state, UNUSED);
      const count = min(length, unused);
      memory.copy(target, state + BLOCK + BLOCK_BYTES - unused, count);
      store<i32>(state, unused - count, UNUSED);
      target += count;
      length -= count;
    }
  }

  /** Starts the stream of this key from its beginning. */
  restart(key: usize): void {
    memory.fill(changetype<usize>(this), 0, GENERATOR_BYTES);
    memory.copy(changetype<usize>(this) + KEY, key, KEY_BYTES);
  }

  /** The new key depends on the old one and on every byte given. */
  mix(source: usize, length: i32): void {
    const state = changetype<usize>(this);
    for (let start = 0; start < length; start += KEY_BYTES) {
      for (let i = 0; i < min(KEY_BYTES, length - start); i++) {
        store<u8>(state + i, load<u8>(state + i, KEY) ^ load<u8>(source + start + i), KEY);
      }
      this.nextBlock();
      memory.copy(state + KEY, state + BLOCK, KEY_BYTES);
    }
    store<i32>(state, 0, UNUSED);
  }

  private nextBlock(): void {
    const state = changetype<usize>(this);
    const constants = i32x4(0x61707865, 0x3320646e, 0x79622d32, 0x6b206574);
    let a = constants;
    let b = v128.load(state, KEY);
    let c = v128.load(state, KEY + 16);
    let d = v128.load(state, COUNTER);
    for (let round = 0; round < 20; round++) {
      a = i32x4.add(a, b);
      d = rotate(v128.xor(d, a), 16);
      c = i32x4.add(c, d);
      b = rotate(v128.xor(b, c), 12);
      a = i32x4.add(a, b);
      d = rotate(v128.xor(d, a), 8);
      c = i32x4.add(c, d);
      b = rotate(v128.xor(b, c), 7);
      // Turns columns into diagonals, and after the next round back.
      b = round & 1 ? v128.shuffle<i32>(b, b, 3, 0, 1, 2) : v128.shuffle<i32>(b, b, 1, 2, 3, 0);
      c = v128.shuffle<i32>(c, c, 2, 3, 0, 1);
      d = round & 1 ? v128.shuffle<i32>(d, d, 1, 2, 3, 0) : v128.shuffle<i32>(d, d, 3, 0, 1, 2);
    }
    v128.store(state, i32x4.add(a, constants), BLOCK);
    v128.store(state, i32x4.add(b, v128.load(state, KEY)), BLOCK + 16);
    v128.store(state, i32x4.add(c, v128.load(state, KEY + 16)), BLOCK + 32);
    v128.store(state, i32x4.add(d, v128.load(state, COUNTER)), BLOCK + 48);
    store<u64>(state, load<u64>(state, COUNTER) + 1, COUNTER);
    store<i32>(state, BLOCK_BYTES, UNUSED);
  }
}

function rotate(words: v128, bits: i32): v128 {
  return v128.or(i32x4.shl(words, bits), i32x4.shr_u(words, 32 - bits));
}

const generator = changetype<Generator>(memory.data(GENERATOR_BYTES, 16));
const word = memory.data(8, 8);

let mixedVersion: u64 = 0;

export function randomBytes(target: usize, length: i32): void {
  // Loading a canister snapshot sets the generator back and runs no hook, but the canister's version goes on rising.
  // The time sets apart two canisters that have loaded the same snapshot.
  const version = canister_version();
  if (version != mixedVersion) {
    mixedVersion = version;
    mixNumber(version);
    mixNumber(now());
  }
  generator.fill(target, length);
}

export function mixEntropy(source: usize, length: i32): void {
  generator.mix(source, length);
}

export function mixNumber(value: u64): void {
  store<u64>(word, value);
  generator.mix(word, 8);
}
