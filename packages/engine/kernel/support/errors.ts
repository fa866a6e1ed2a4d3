// The error register. An operation that fails fills it and returns FAILED; src/kernel-error.ts then throws it.
import { FAILED, Failure } from '../../src/shared/failures';
import * as Register from '../../src/shared/registers';
import { setInt, setOutput } from '../mailbox';

export { FAILED, Failure };

const MESSAGE_BYTES = 2048;
const message = memory.data(MESSAGE_BYTES);
let messageLength = 0;
let failure = Failure.None;
let sqliteCode = 0;
let row = -1;
let detail = -1;

/** Replaces what the register held. Returns false, for `return fail(...)`. */
export function fail(kind: Failure, text: string): bool {
  failure = kind;
  sqliteCode = 0;
  row = -1;
  detail = -1;
  messageLength = 0;
  addToMessage(text);
  return false;
}

export function failOutOfMemory(): bool {
  return fail(
    Failure.OutOfMemory,
    "The database engine's heap is full. Do less in one call, or build the canister with a larger heap.",
  );
}

/** Starts a `SqliteError`. */
export function failWithCode(code: i32, text: string): bool {
  fail(Failure.Sqlite, text);
  sqliteCode = code;
  return false;
}

export function addToMessage(text: string): void {
  for (let i = 0; i < text.length && messageLength < MESSAGE_BYTES; i++) {
    store<u8>(message + messageLength++, text.charCodeAt(i));
  }
}

export function addBytesToMessage(pointer: usize, length: i32): void {
  const count = min(length, MESSAGE_BYTES - messageLength);
  memory.copy(message + messageLength, pointer, count);
  messageLength += count;
}

export function setErrorRow(position: i32): void {
  row = position;
}

/** A number for the caller in TypeScript, such as a parameter's index or a script's line. */
export function setErrorDetail(value: i32): void {
  detail = value;
}

export function currentFailure(): Failure {
  return failure;
}

export function clearError(): void {
  failure = Failure.None;
}

/** Whether the failure came from a lack of room, and so says nothing about the data. */
export function failedForRoom(): bool {
  return failure == Failure.OutOfMemory || failure == Failure.StorageFull || failure == Failure.LimitExceeded;
}

export function errorMessage(): usize {
  return message;
}

export function errorMessageLength(): i32 {
  return messageLength;
}

export function handOverError(): i32 {
  setInt(Register.ERROR_SQLITE_CODE, sqliteCode);
  setInt(Register.ERROR_ROW, row);
  setInt(Register.ERROR_DETAIL, detail);
  setOutput(message, messageLength);
  const kind = failure;
  clearError();
  return kind;
}
