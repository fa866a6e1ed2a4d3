// Messages that no encoder would write.

export function leb(number) {
  return number < 128 ? [number] : [(number % 128) | 128, ...leb(Math.floor(number / 128))];
}

/** A type's index, which is signed. */
const typeIndex = (number) => (number < 64 ? [number] : [(number % 128) | 128, ...typeIndex(number >> 7)]);

export const [NULL, BOOL, NAT, TEXT, OPT, VEC, RECORD, VARIANT] = [
  0x7f, 0x7e, 0x7d, 0x71, 0x6e, 0x6d, 0x6c, 0x6b,
];
const NAT8 = 0x7b;

/** Its one argument has the first type of the table. */
export function rawMessage(table, ...values) {
  const parts = [Buffer.from('DIDL'), leb(table.length), ...table, [1, 0], ...values];
  return new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));
}

export const nestedOpts = (depth) => rawMessage([[OPT, 0]], Buffer.alloc(depth - 1, 1), [0]);
export const nulls = (count) => rawMessage([[VEC, NULL]], leb(count));

/** Each byte lies inside `depth` records. */
export function wrappedBytes(depth, count) {
  const records = Array.from({ length: depth }, (_, level) => [
    RECORD,
    1,
    0,
    ...(level + 1 < depth ? typeIndex(level + 2) : [NAT8]),
  ]);
  return rawMessage([[VEC, 1], ...records], leb(count), Buffer.alloc(count));
}

/** One value of no bytes that holds 2^depth nulls. */
export function nullTree(depth) {
  const child = (level) => (level + 1 < depth ? typeIndex(level + 1) : [NULL]);
  return rawMessage(
    Array.from({ length: depth }, (_, level) => [RECORD, 2, 0, ...child(level), 1, ...child(level)]),
  );
}
