export const HIGH_BITS: u64 = 0x8080808080808080;

/** Refuses overlong forms, surrogates, and code points beyond U+10FFFF. */
export function isUtf8(start: usize, length: i32): bool {
  const end = start + length;
  let at = start;
  while (at + 8 <= end && (load<u64>(at) & HIGH_BITS) == 0) at += 8;
  if (length >= 8 && at + 8 > end && (load<u64>(end - 8) & HIGH_BITS) == 0) return true;
  while (at < end) {
    const first = <u32>load<u8>(at);
    if (first < 0x80) {
      at++;
      continue;
    }
    const size = sequenceLength(first);
    if (first < 0xc2 || first > 0xf4 || <usize>size > end - at) return false;
    for (let i = 1; i < size; i++) if (!isContinuation(load<u8>(at + i))) return false;
    const second = load<u8>(at, 1);
    if (first == 0xe0 ? second < 0xa0 : first == 0xed && second > 0x9f) return false;
    if (first == 0xf0 ? second < 0x90 : first == 0xf4 && second > 0x8f) return false;
    at += size;
  }
  return true;
}

export function isContinuation(byte: u32): bool {
  return (byte & 0xc0) == 0x80;
}

export function sequenceLength(first: u32): i32 {
  return first < 0x80 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
}

/** The text must be valid. */
export function codePointAt(at: usize): u32 {
  const first = <u32>load<u8>(at);
  if (first < 0x80) return first;
  const size = sequenceLength(first);
  let point = first & (0x7f >> size);
  for (let i = 1; i < size; i++) point = (point << 6) | (load<u8>(at + i) & 0x3f);
  return point;
}

export function countCodePoints(start: usize, length: i32): i32 {
  let count = 0;
  for (let i = 0; i < length; i++) count += <i32>!isContinuation(load<u8>(start + i));
  return count;
}

/** Returns the address after it. */
export function putCodePoint(at: usize, point: u32): usize {
  if (point < 0x80) {
    store<u8>(at, point);
    return at + 1;
  }
  const size = point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  for (let i = size - 1; i > 0; i--) {
    store<u8>(at + i, 0x80 | (point & 0x3f));
    point >>= 6;
  }
  store<u8>(at, (0xf00 >> size) | point);
  return at + size;
}
