import { failure, type ErrorCode, type ErrorDetails } from '#schema';
import type { Bridge } from './bridge/bridge.ts';
import { SqliteError } from './sql/sql-engine.ts';
import { TAKE_ERROR } from './storage/opcodes.ts';

/** What an operation returns when it has filled the kernel's error register. */
export const FAILED = -1;

/** In the order of `Failure` in kernel/support/errors.ts. */
const CODES: readonly (ErrorCode | 'SQLITE')[] = [
  'INTERNAL',
  'SQLITE',
  'OUT_OF_MEMORY',
  'STORAGE_FULL',
  'LIMIT_EXCEEDED',
  'TRANSACTION_ABORTED',
  'INTERNAL',
  'MALFORMED_MESSAGE',
  'INVALID_QUERY',
  'INVALID_VALUE',
  'MISSING_VALUE',
  'VALIDATION_FAILED',
  'REPLY_TOO_LARGE',
];

export interface KernelFailure {
  readonly code: ErrorCode | 'SQLITE';
  readonly message: string;
  readonly sqliteCode: number;
  readonly row: number | undefined;
  /** Its meaning is the failed operation's. */
  readonly detail: number | undefined;
}

/** Empties the error register. */
export function takeFailure(bridge: Bridge): KernelFailure {
  const code = CODES[bridge.call(TAKE_ERROR)] ?? 'INTERNAL';
  const [sqliteCode = 0, row = -1, detail = -1] = bridge.ints;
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
