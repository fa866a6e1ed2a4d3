// SHA-256's compression function (FIPS 180-4). Its callers pad.
import { getInt, setInt } from '../mailbox';

const BLOCK_BYTES = 64;
const SCHEDULE_BYTES = 256;

const ROUND_CONSTANTS = memory.data<u32>([
  0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5, 0xd807aa98,
  0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174, 0xe49b69c1, 0xefbe4786,
  0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da, 0x983e5152, 0xa831c66d, 0xb00327c8,
  0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967, 0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13,
  0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85, 0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819,
  0xd6990624, 0xf40e3585, 0x106aa070, 0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a,
  0x5b9cca4f, 0x682e6ff3, 0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7,
  0xc67178f2,
]);
const schedule = memory.data(SCHEDULE_BYTES, 4);

const registerState = memory.data(32, 4);

/** For src/storage/sha256.ts, which keeps the state in the first eight registers. */
export function hashBlocks(bytes: usize, length: i32): void {
  for (let word = 0; word < 8; word++) store<i32>(registerState + (word << 2), getInt(word));
  for (let at = 0; at + BLOCK_BYTES <= length; at += BLOCK_BYTES) compressBlock(registerState, bytes + at);
  for (let word = 0; word < 8; word++) setInt(word, load<i32>(registerState + (word << 2)));
}

export function compressBlock(state: usize, block: usize): void {
  expand(block);
  let a = load<u32>(state, 0);
  let b = load<u32>(state, 4);
  let c = load<u32>(state, 8);
  let d = load<u32>(state, 12);
  let e = load<u32>(state, 16);
  let f = load<u32>(state, 20);
  let g = load<u32>(state, 24);
  let h = load<u32>(state, 28);
  // Each round gives the words new roles in place of moving them, and after eight they have their own again.
  for (let at = schedule; at < schedule + SCHEDULE_BYTES; at += 32) {
    h += choice(e, f, g) + load<u32>(at, 0);
    d += h;
    h += majority(a, b, c);
    g += choice(d, e, f) + load<u32>(at, 4);
    c += g;
    g += majority(h, a, b);
    f += choice(c, d, e) + load<u32>(at, 8);
    b += f;
    f += majority(g, h, a);
    e += choice(b, c, d) + load<u32>(at, 12);
    a += e;
    e += majority(f, g, h);
    d += choice(a, b, c) + load<u32>(at, 16);
    h += d;
    d += majority(e, f, g);
    c += choice(h, a, b) + load<u32>(at, 20);
    g += c;
    c += majority(d, e, f);
    b += choice(g, h, a) + load<u32>(at, 24);
    f += b;
    b += majority(c, d, e);
    a += choice(f, g, h) + load<u32>(at, 28);
    e += a;
    a += majority(b, c, d);
  }
  v128.store(state, i32x4.add(v128.load(state), i32x4(a, b, c, d)));
  v128.store(state, i32x4.add(v128.load(state, 16), i32x4(e, f, g, h)), 16);
}

/** Fills the schedule with the words of the 64 rounds, each with its round's constant added. */
function expand(block: usize): void {
  for (let at = 0; at < BLOCK_BYTES; at += 4) store<u32>(schedule + at, bswap<u32>(load<u32>(block + at)));
  // `at` is 16 words behind the one being made.
  for (let at = schedule; at < schedule + SCHEDULE_BYTES - BLOCK_BYTES; at += 4) {
    const early = load<u32>(at, 4);
    const late = load<u32>(at, 56);
    const first = rotr<u32>(early, 7) ^ rotr<u32>(early, 18) ^ (early >> 3);
    const second = rotr<u32>(late, 17) ^ rotr<u32>(late, 19) ^ (late >> 10);
    store<u32>(at, load<u32>(at) + first + load<u32>(at, 36) + second, BLOCK_BYTES);
  }
  for (let at = 0; at < SCHEDULE_BYTES; at += 16)
    v128.store(schedule + at, i32x4.add(v128.load(schedule + at), v128.load(ROUND_CONSTANTS + at)));
}

@inline
function choice(e: u32, f: u32, g: u32): u32 {
  return (rotr<u32>(e, 6) ^ rotr<u32>(e, 11) ^ rotr<u32>(e, 25)) + (g ^ (e & (f ^ g)));
}

@inline
function majority(a: u32, b: u32, c: u32): u32 {
  return (rotr<u32>(a, 2) ^ rotr<u32>(a, 13) ^ rotr<u32>(a, 22)) + ((a & b) | (c & (a | b)));
}
