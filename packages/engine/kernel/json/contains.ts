// Containment, as PostgreSQL's @> has it, over text that is known to be valid JSON.
import { mayGoOn } from '../meter/instructions';
import { ByteBuffer } from '../support/buffer';
import { isDigit } from '../support/text';
import { Decimal, DECIMAL_BYTES } from '../values/decimal';
import { decimal } from '../values/numbers';
import { unquote } from './strings';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COMMA,
  MINUS,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
  skipString,
  skipValue,
} from './syntax';

const otherDecimal = changetype<Decimal>(memory.data(DECIMAL_BYTES, 4));
let documentEnd: usize = 0;
let patternEnd: usize = 0;

/** Room for two unquoted strings. If it has `failed`, the answer means nothing. */
export const unquoted = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

export function jsonContains(document: usize, documentLength: i32, pattern: usize, patternLength: i32): bool {
  documentEnd = document + documentLength;
  patternEnd = pattern + patternLength;
  document = skipSpace(document, documentEnd);
  pattern = skipSpace(pattern, patternEnd);
  // At the top alone, an array contains a bare value that is among its items.
  if (load<u8>(document) == OPEN_ARRAY && !isContainer(pattern)) return someItemContains(document, pattern);
  return contains(document, pattern);
}

function isContainer(at: usize): bool {
  return load<u8>(at) == OPEN_ARRAY || load<u8>(at) == OPEN_OBJECT;
}

function contains(document: usize, pattern: usize): bool {
  if (!isContainer(pattern)) return !isContainer(document) && isSameScalar(document, pattern);
  if (load<u8>(document) != load<u8>(pattern)) return false;
  const isObject = load<u8>(pattern) == OPEN_OBJECT;
  for (let entry = firstEntry(pattern, patternEnd); entry != 0;) {
    const value = isObject ? valueOf(entry, patternEnd) : entry;
    if (isObject) {
      const member = findMember(document, entry);
      if (member == 0 || !contains(member, value)) return false;
    } else if (!someItemContains(document, value)) return false;
    entry = entryAfter(value, patternEnd);
  }
  return true;
}

function someItemContains(array: usize, pattern: usize): bool {
  for (let item = firstEntry(array, documentEnd); item != 0; item = entryAfter(item, documentEnd)) {
    if (contains(item, pattern)) return true;
  }
  return false;
}

/** Of a repeated key the last counts, as in JSON.parse. */
function findMember(object: usize, key: usize): usize {
  let found: usize = 0;
  for (let entry = firstEntry(object, documentEnd); entry != 0;) {
    const value = valueOf(entry, documentEnd);
    if (isSameScalar(entry, key)) found = value;
    entry = entryAfter(value, documentEnd);
  }
  return found;
}

function firstEntry(container: usize, end: usize): usize {
  const at = skipSpace(container + 1, end);
  return load<u8>(at) == CLOSE_ARRAY || load<u8>(at) == CLOSE_OBJECT ? 0 : at;
}

/** A metered call that has used up its instructions finds no more entries, and its statement fails. */
function entryAfter(value: usize, end: usize): usize {
  const at = skipSpace(skipValue(value, end, 0), end);
  return load<u8>(at) == COMMA && mayGoOn(<u32>(at - value)) ? skipSpace(at + 1, end) : 0;
}

function valueOf(key: usize, end: usize): usize {
  return skipSpace(skipSpace(skipString(key, end), end) + 1, end);
}

function isSameScalar(left: usize, right: usize): bool {
  const leftLength = <i32>(skipValue(left, documentEnd, 0) - left);
  const rightLength = <i32>(skipValue(right, patternEnd, 0) - right);
  if (!mayGoOn(rightLength)) return false;
  if (leftLength == rightLength && memory.compare(left, right, leftLength) == 0) return true;
  if (load<u8>(left) == QUOTE && load<u8>(right) == QUOTE) {
    if (!unquoted.reserve(leftLength + rightLength)) return false;
    const length = unquote(left, unquoted.data);
    const second = unquoted.data + leftLength;
    return unquote(right, second) == length && memory.compare(unquoted.data, second, length) == 0;
  }
  if (load<u8>(left) != MINUS && !isDigit(load<u8>(left))) return false;
  return (
    decimal.parse(left, leftLength, true) &&
    otherDecimal.parse(right, rightLength, true) &&
    decimal.equals(otherDecimal)
  );
}
