// A row's label: its key in bytes that sort as the values do, then the key as it is stored, then the length of that.
// The client works out the first part (client/src/certified/labels.ts). The second finds the row, and tells apart two
// spellings of one value that SQL may have stored.
import { MOST_KEY_BYTES } from '../../src/shared/certified';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory, Failure } from '../support/errors';
import { failWithNumber } from '../values/faults';
import { isIntegerKind, Kind, LAST_COLUMN_KIND } from '../values/kinds';
import { decimal } from '../values/numbers';
import { pack } from '../values/packed';
import { Value } from '../values/value';
import { readTyped } from './row-bytes';
import { CertifiedTable } from './tables';

/** No part of a label starts with 0xff, so that byte after a prefix is above every label with the prefix. */
const UNREADABLE: u8 = 0xfe;
const LENGTH_BYTES = 2;

/** `key` is a list of the stored values of the key's columns. */
export function hasLabel(key: Value): bool {
  let size = 0;
  for (let i = 0; i < key.length; i++) size += key.item(i).length;
  return size <= MOST_KEY_BYTES;
}

export function writeLabel(out: ByteBuffer, table: CertifiedTable, key: Value): bool {
  out.clear();
  if (!hasLabel(key)) {
    return failWithNumber(
      Failure.LimitExceeded,
      'The key of a row in a certified table may have at most ',
      MOST_KEY_BYTES,
      ' bytes.',
    );
  }
  for (let i = 0; i < table.keyCount; i++) {
    const value = readTyped(key.item(i), table.typeAt(table.keyColumn(i)));
    if (value) appendOrdered(out, value);
    else out.push<u8>(UNREADABLE);
  }
  const start = out.length;
  for (let i = 0; i < table.keyCount; i++) pack(out, key.item(i));
  out.push<u16>(<u16>(out.length - start));
  return !out.failed || failOutOfMemory();
}

export function storedKeyEnd(labelEnd: usize): usize {
  return labelEnd - LENGTH_BYTES;
}

/** Where the packed values of the stored key start, in the label that ends here. */
export function storedKey(labelEnd: usize): usize {
  return storedKeyEnd(labelEnd) - load<u16>(storedKeyEnd(labelEnd));
}

function appendOrdered(out: ByteBuffer, value: Value): void {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  const kind = value.kind;
  if (isIntegerKind(kind) && value.length > 0) {
    out.push<u8>(0x80 + load<u8>(value.pointer));
    out.append(value.pointer + 1, value.length - 1);
  } else if (isIntegerKind(kind) || kind == Kind.Boolean || kind == Kind.Date || kind == Kind.DateTime)
    appendInteger(out, value.integer);
  else if (kind == Kind.Float) appendFloat(out, value.float);
  else if (kind == Kind.Decimal) appendDecimal(out, value);
  else appendEscaped(out, value.pointer, value.length);
}

/** A byte for the sign and the size, then that many bytes, big-endian. */
function appendInteger(out: ByteBuffer, integer: i64): void {
  const size = (71 - <i32>clz(integer ^ (integer >> 63))) >> 3;
  out.push<u8>(<u8>(integer < 0 ? 0x7f - size : 0x80 + size));
  for (let i = size - 1; i >= 0; i--) out.push<u8>(<u8>(integer >> (8 * i)));
}

function appendFloat(out: ByteBuffer, float: f64): void {
  const bits = float == 0 ? 0 : reinterpret<i64>(float);
  out.push<u8>(1);
  out.push<i64>(bswap<i64>(bits < 0 ? ~bits : bits | i64.MIN_VALUE));
}

/** The sign, the place of the point, each digit + 1, and a zero. A negative number has all but the sign inverted. */
function appendDecimal(out: ByteBuffer, value: Value): void {
  decimal.parse(value.pointer, value.length, false);
  if (decimal.count == 0) return out.push<u8>(2);
  const mask = decimal.isNegative ? -1 : 0;
  out.push<u8>(decimal.isNegative ? 1 : 3);
  out.push<u16>(bswap<u16>(<u16>((0x8000 + decimal.point) ^ mask)));
  for (let i = 0; i < decimal.count; i++) out.push<u8>(<u8>((decimal.digit(i) + 1) ^ mask));
  out.push<u8>(<u8>mask);
}

/** Two zeros end the bytes, so a zero among them is followed by a one. */
function appendEscaped(out: ByteBuffer, bytes: usize, length: i32): void {
  out.push<u8>(1);
  for (let i = 0; i < length; i++) {
    const byte = load<u8>(bytes + i);
    out.push<u8>(byte);
    if (byte == 0) out.push<u8>(1);
  }
  out.push<u16>(0);
}
