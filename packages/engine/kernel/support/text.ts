const ASCII_BYTES = 256;
const asciiBytes = memory.data(ASCII_BYTES);

/** A literal, which AssemblyScript keeps as UTF-16, as a C string. It lasts until the next call of this. */
export function ascii(text: string): usize {
  const length = min(text.length, ASCII_BYTES - 1);
  for (let i = 0; i < length; i++) store<u8>(asciiBytes + i, text.charCodeAt(i));
  store<u8>(asciiBytes + length, 0);
  return asciiBytes;
}

export function stringLength(pointer: usize): i32 {
  let length = 0;
  while (load<u8>(pointer + length) != 0) length++;
  return length;
}

export function startsWith(pointer: usize, prefix: string): bool {
  for (let i = 0; i < prefix.length; i++)
    if (<i32>load<u8>(pointer + i) != prefix.charCodeAt(i)) return false;
  return true;
}

/** Whether a C string is this literal. */
export function equals(pointer: usize, text: string): bool {
  return startsWith(pointer, text) && load<u8>(pointer + text.length) == 0;
}

export function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}

/** The integer at `pointer`, which something other than a digit must follow. */
export function parseInteger(pointer: usize): i64 {
  const negative = load<u8>(pointer) == 0x2d;
  let value: i64 = 0;
  for (let at = pointer + <usize>negative; isDigit(load<u8>(at)); at++)
    value = value * 10 + (load<u8>(at) - 0x30);
  return negative ? -value : value;
}
