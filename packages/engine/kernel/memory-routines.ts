// The linker sends the engine's memory.copy, memory.fill and memcmp here. The IC charges the first two 100
// instructions and 1 a byte, several times what these cost, and most of SQLite's copies are a few bytes long.

/** Like memory.copy, it allows overlap. */
export function copy_bytes(to: usize, from: usize, size: usize): void {
  if (size > 32) {
    if (to - from >= size) copyUpward(to, from, size);
    else copyDownward(to, from, size);
  } else if (size >= 16) copyEnds<v128>(to, from, size);
  else if (size >= 8) copyEnds<u64>(to, from, size);
  else if (size >= 4) copyEnds<u32>(to, from, size);
  else if (size >= 2) copyEnds<u16>(to, from, size);
  else if (size != 0) store<u8>(to, load<u8>(from));
}

/** Copies the first and the last T, which between them cover the range. */
function copyEnds<T>(to: usize, from: usize, size: usize): void {
  size -= sizeof<T>();
  const last = load<T>(from + size);
  store<T>(to, load<T>(from));
  store<T>(to + size, last);
}

function copyUpward(to: usize, from: usize, size: usize): void {
  const lastAt = to + size - 16;
  const last = v128.load(from + size - 16);
  for (; size > 128; size -= 128, to += 128, from += 128) {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    v128.store(to, v128.load(from, 32), 32);
    v128.store(to, v128.load(from, 48), 48);
    v128.store(to, v128.load(from, 64), 64);
    v128.store(to, v128.load(from, 80), 80);
    v128.store(to, v128.load(from, 96), 96);
    v128.store(to, v128.load(from, 112), 112);
  }
  for (; to < lastAt; to += 16, from += 16) v128.store(to, v128.load(from));
  v128.store(lastAt, last);
}

function copyDownward(to: usize, from: usize, size: usize): void {
  const first = v128.load(from);
  while (size > 64) {
    size -= 64;
    const target = to + size;
    const source = from + size;
    v128.store(target, v128.load(source, 48), 48);
    v128.store(target, v128.load(source, 32), 32);
    v128.store(target, v128.load(source, 16), 16);
    v128.store(target, v128.load(source));
  }
  while (size > 16) {
    size -= 16;
    v128.store(to + size, v128.load(from + size));
  }
  v128.store(to, first);
}

export function fill_bytes(to: usize, value: i32, size: usize): void {
  if (size < 16) {
    while (size != 0) store<u8>(to + --size, value);
    return;
  }
  const block = i8x16.splat(<i8>value);
  const lastAt = to + size - 16;
  for (; size > 128; size -= 128, to += 128) {
    v128.store(to, block);
    v128.store(to, block, 16);
    v128.store(to, block, 32);
    v128.store(to, block, 48);
    v128.store(to, block, 64);
    v128.store(to, block, 80);
    v128.store(to, block, 96);
    v128.store(to, block, 112);
  }
  for (; to < lastAt; to += 16) v128.store(to, block);
  v128.store(lastAt, block);
}

/** C's memcmp. */
export function compare_bytes(left: usize, right: usize, size: usize): i32 {
  for (; size >= 8; size -= 8, left += 8, right += 8) {
    const difference = load<u64>(left) ^ load<u64>(right);
    if (difference != 0) {
      const at = (<usize>ctz(difference)) >> 3;
      return <i32>load<u8>(left + at) - <i32>load<u8>(right + at);
    }
  }
  for (; size != 0; size--, left++, right++) {
    const difference = <i32>load<u8>(left) - <i32>load<u8>(right);
    if (difference != 0) return difference;
  }
  return 0;
}
