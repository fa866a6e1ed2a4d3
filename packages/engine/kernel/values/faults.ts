// A fault in a value says what is wrong, such as "is not valid JSON". TypeScript puts the column's name before it.
import { addBytesToMessage, addToMessage, fail, Failure, setErrorDetail } from '../support/errors';

const DIGITS_BYTES = 12;
const digits = memory.data(DIGITS_BYTES);

export function invalid(reason: string): bool {
  return fail(Failure.InvalidValue, reason);
}

export function addNumberToMessage(number: u32): void {
  let start = DIGITS_BYTES;
  do {
    store<u8>(digits + --start, 0x30 + (number % 10));
    number /= 10;
  } while (number != 0);
  addBytesToMessage(digits + start, DIGITS_BYTES - start);
}

export function failWithNumber(kind: Failure, before: string, number: i32, after: string): bool {
  fail(kind, before);
  addNumberToMessage(number);
  addToMessage(after);
  return false;
}

/** What an error's detail is about. See src/values/faults.ts. */
export enum Subject {
  Param = 1,
  Output,
  /** The message holds the arguments of cistern_fail. */
  Raised,
}

/** `group` is a layout, or a rule's position + 1. Returns false. */
export function blame(subject: Subject, index: i32, group: i32 = 0): bool {
  setErrorDetail((subject << 28) | (group << 16) | index);
  return false;
}
