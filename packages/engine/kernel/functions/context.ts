// Raw SQL may call any of these functions with any arguments, so each checks all that it reads.
import {
  sqlite3_result_blob,
  sqlite3_result_double,
  sqlite3_result_error,
  sqlite3_result_int64,
  sqlite3_result_null,
  sqlite3_result_text,
  SQLITE_TRANSIENT,
} from '../sqlite';
import {
  addBytesToMessage,
  currentFailure,
  errorMessage,
  errorMessageLength,
  fail,
  Failure,
} from '../support/errors';
import { isScalarKind, Kind, kindOf, UNTYPED } from '../values/kinds';
import { readSqliteValue } from '../values/sqlite-values';
import { Value, VALUE_BYTES } from '../values/value';

const REASON_BYTES = 128;
const reason = memory.data(REASON_BYTES);

/** Holds the last argument that was read. */
export const argument = changetype<Value>(memory.data(VALUE_BYTES, 8));

export function readArgument(args: usize, index: i32): bool {
  return readSqliteValue(load<usize>(args + (index << 2)), argument);
}

export function misuse(message: string): bool {
  return fail(Failure.InvalidQuery, message);
}

/** An argument that is a type code; on failure UNTYPED. */
export function readType(args: usize, index: i32): i32 {
  if (!readArgument(args, index)) return UNTYPED;
  if (argument.kind == Kind.Int64 && isScalarKind(kindOf(<i32>argument.integer)))
    return <i32>argument.integer;
  misuse('A cistern_ function was given something other than a type code.');
  return UNTYPED;
}

/** Makes a sentence of a fault in a value. Returns false. */
export function nameSubject(subject: string): bool {
  if (currentFailure() != Failure.InvalidValue) return false;
  const length = min(errorMessageLength(), REASON_BYTES - 1);
  memory.copy(reason, errorMessage(), length);
  store<u8>(reason + length, 0x2e);
  fail(Failure.InvalidValue, subject);
  addBytesToMessage(reason, length + 1);
  return false;
}

/** Stops the statement. Whoever runs it finds the cause in the error register. */
export function raise(context: usize): void {
  sqlite3_result_error(context, errorMessage(), errorMessageLength());
}

export function setResult(context: usize, stored: Value): bool {
  // SQLite takes a null pointer for NULL.
  const bytes = stored.length > 0 ? stored.pointer : reason;
  if (stored.kind == Kind.Int64) sqlite3_result_int64(context, stored.integer);
  else if (stored.kind == Kind.Float) sqlite3_result_double(context, stored.float);
  else if (stored.kind == Kind.Text) sqlite3_result_text(context, bytes, stored.length, SQLITE_TRANSIENT);
  else if (stored.kind == Kind.Blob) sqlite3_result_blob(context, bytes, stored.length, SQLITE_TRANSIENT);
  else sqlite3_result_null(context);
  return true;
}
