import { failure, type ErrorCode, type ErrorDetails } from '#schema';
import type { Bridge } from './bridge/bridge.ts';
import { FAILED, Failure } from './shared/failures.ts';
import * as Register from './shared/registers.ts';
import { TAKE_ERROR } from './shared/storage-opcodes.ts';
import { SqliteError } from './sql/sql-engine.ts';

export { FAILED };

const CODES: Readonly<Record<number, ErrorCode | 'SQLITE'>> = {
  [Failure.None]: 'INTERNAL',
  [Failure.Sqlite]: 'SQLITE',
  [Failure.OutOfMemory]: 'OUT_OF_MEMORY',
  [Failure.StorageFull]: 'STORAGE_FULL',
  [Failure.LimitExceeded]: 'LIMIT_EXCEEDED',
  [Failure.TransactionAborted]: 'TRANSACTION_ABORTED',
  [Failure.Internal]: 'INTERNAL',
  [Failure.MalformedMessage]: 'MALFORMED_MESSAGE',
  [Failure.InvalidQuery]: 'INVALID_QUERY',
  [Failure.InvalidValue]: 'INVALID_VALUE',
  [Failure.MissingValue]: 'MISSING_VALUE',
  [Failure.ValidationFailed]: 'VALIDATION_FAILED',
  [Failure.ReplyTooLarge]: 'REPLY_TOO_LARGE',
  [Failure.MeteredCallNeeded]: 'METERED_CALL_NEEDED',
} as const satisfies Record<Failure, string>;

export interface KernelFailure {
  readonly code: ErrorCode | 'SQLITE';
  readonly message: string;
  readonly sqliteCode: number;
  readonly row: number | undefined;
  /** A number whose meaning depends on the call that failed, such as a script's line or a parameter's index. */
  readonly detail: number | undefined;
}

/** Empties the error register. */
export function takeFailure(bridge: Bridge): KernelFailure {
  const code = CODES[bridge.call(TAKE_ERROR)] ?? 'INTERNAL';
  const sqliteCode = bridge.ints[Register.ERROR_SQLITE_CODE] ?? 0;
  const row = bridge.ints[Register.ERROR_ROW] ?? -1;
  const detail = bridge.ints[Register.ERROR_DETAIL] ?? -1;
  return {
    code,
    message: bridge.takeText(),
    sqliteCode,
    row: row < 0 ? undefined : row,
    detail: detail < 0 ? undefined : detail,
  };
}

export function errorFrom({ code, message, sqliteCode, row }: KernelFailure, details?: ErrorDetails): Error {
  if (code === 'SQLITE') return new SqliteError(sqliteCode, message, row);
  return failure(code, message, { row, ...details });
}

/** The error of the operation that has just returned FAILED. */
export function takeError(bridge: Bridge): Error {
  return errorFrom(takeFailure(bridge));
}
