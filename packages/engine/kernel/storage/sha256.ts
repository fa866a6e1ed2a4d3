// SHA-256's compression function (FIPS 180-4). The state is in the first eight registers; src/storage/sha256.ts pads.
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

export function hashBlocks(bytes: usize, length: i32): void {
  for (let at = 0; at + BLOCK_BYTES <= length; at += BLOCK_BYTES) {
    expand(bytes + at);
    compress();
  }
}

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
}

function compress(): void {
  let a: u32 = getInt(0);
  let b: u32 = getInt(1);
  let c: u32 = getInt(2);
  let d: u32 = getInt(3);
  let e: u32 = getInt(4);
  let f: u32 = getInt(5);
  let g: u32 = getInt(6);
  let h: u32 = getInt(7);
  for (let at = 0; at < SCHEDULE_BYTES; at += 4) {
    const choice = (rotr<u32>(e, 6) ^ rotr<u32>(e, 11) ^ rotr<u32>(e, 25)) + (g ^ (e & (f ^ g)));
    const mixed = h + choice + load<u32>(ROUND_CONSTANTS + at) + load<u32>(schedule + at);
    const majority = (rotr<u32>(a, 2) ^ rotr<u32>(a, 13) ^ rotr<u32>(a, 22)) + ((a & b) | (c & (a | b)));
    h = g;
    g = f;
    f = e;
    e = d + mixed;
    d = c;
    c = b;
    b = a;
    a = mixed + majority;
  }
  setInt(0, getInt(0) + a);
  setInt(1, getInt(1) + b);
  setInt(2, getInt(2) + c);
  setInt(3, getInt(3) + d);
  setInt(4, getInt(4) + e);
  setInt(5, getInt(5) + f);
  setInt(6, getInt(6) + g);
  setInt(7, getInt(7) + h);
}
