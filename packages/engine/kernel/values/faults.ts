// A fault in a value says what is wrong, such as "is not valid JSON". TypeScript puts the column's name before it.
import { GROUP_SHIFT, SUBJECT_SHIFT } from '../../src/shared/failures';
import { addBytesToMessage, addToMessage, fail, Failure, setErrorDetail } from '../support/errors';

const DIGITS_BYTES = 20;
const digits = memory.data(DIGITS_BYTES);

export function invalid(reason: string): bool {
  return fail(Failure.InvalidValue, reason);
}

export function addNumberToMessage(number: u64): void {
  let start = DIGITS_BYTES;
  do {
    store<u8>(digits + --start, 0x30 + <u32>(number % 10));
    number /= 10;
  } while (number != 0);
  addBytesToMessage(digits + start, DIGITS_BYTES - start);
}

export function failWithNumber(kind: Failure, before: string, number: i32, after: string): bool {
  fail(kind, before);
  addNumberToMessage(<u32>number);
  addToMessage(after);
  return false;
}

/** `group` is a layout, or a rule's position + 1. Returns false. */
export function blame(subject: i32, index: i32, group: i32 = 0): bool {
  setErrorDetail((subject << SUBJECT_SHIFT) | (group << GROUP_SHIFT) | index);
  return false;
}
