export const ERROR_CODES = [
  'INVALID_SCHEMA',
  'SCHEMA_MISMATCH',
  'MALFORMED_MESSAGE',
  'INVALID_QUERY',
  'UNKNOWN_TABLE',
  'UNKNOWN_COLUMN',
  'INVALID_VALUE',
  'MISSING_VALUE',
  'SANITIZE_FAILED',
  'VALIDATION_FAILED',
  'PRIMARY_KEY_CONFLICT',
  'UNIQUE_CONFLICT',
  'BROKEN_REFERENCE',
  'STILL_REFERENCED',
  'CONSTRAINT_FAILED',
  'NOT_FOUND',
  'PRECONDITION_FAILED',
  'ACCESS_DENIED',
  'CONFLICT',
  'TRANSACTION_NOT_FOUND',
  'TRANSACTION_ABORTED',
  'TRANSACTION_COMMITTED',
  'LIMIT_EXCEEDED',
  'REPLY_TOO_LARGE',
  'METERED_CALL_NEEDED',
  'STORAGE_FULL',
  'OUT_OF_MEMORY',
  'MIGRATION_FAILED',
  'INTERNAL',
  'INSTRUCTION_LIMIT',
  'INVALID_PROOF',
  'PROOF_NOT_READY',
  'OUT_OF_CYCLES',
  'CANISTER_STOPPED',
  'CALL_REJECTED',
  'UNKNOWN_OUTCOME',
  'SIGN_IN_EXPIRED',
  'POSITION_EXPIRED',
  'REFUSED',
  'FUNCTION_FAILED',
  'WRONG_SHARD',
  'SHARD_BUSY',
  'TENANT_NEEDED',
  'CANNOT_MERGE',
  'MOVE_REFUSED',
  'SHARDS_BEHIND',
] as const;

/** The `code` of a `CisternError`. A code keeps its meaning from one release to the next. */
export type ErrorCode = (typeof ERROR_CODES)[number];

export interface ErrorDetails {
  readonly table?: string | undefined;
  readonly column?: string | undefined;
  readonly rule?: string | undefined;
  /** The row's position in a bulk insert, from 0. */
  readonly row?: number | undefined;
  /** The step's position in a batch, from 0. */
  readonly step?: number | undefined;
}

/**
 * Every failure that Cistern reports. Test its `code`, which is stable. The message says what to do.
 *
 * @example
 * try {
 *   await db.users.insert({ name: 'Ada', email: 'no address' });
 * } catch (error) {
 *   if (error instanceof CisternError && error.code === 'VALIDATION_FAILED') console.log(error.column);
 * }
 */
export class CisternError extends Error implements ErrorDetails {
  override readonly name: string = 'CisternError';
  readonly code: ErrorCode;
  readonly table: string | undefined;
  readonly column: string | undefined;
  readonly rule: string | undefined;
  readonly row: number | undefined;
  readonly step: number | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    this.table = details.table;
    this.column = details.column;
    this.rule = details.rule;
    this.row = details.row;
    this.step = details.step;
  }
}

/** The schema's classes are wrong, or are not the canister's. */
export class SchemaError extends CisternError {
  override readonly name = 'SchemaError';
}
/** The request names something that does not exist, or makes no sense. */
export class QueryError extends CisternError {
  override readonly name = 'QueryError';
}
/** A value does not fit its column, or breaks one of its rules. */
export class ValidationError extends CisternError {
  override readonly name = 'ValidationError';
}
/** A key, a reference, a check or a precondition does not hold. */
export class ConstraintError extends CisternError {
  override readonly name = 'ConstraintError';
}
/** The caller lacks a right that the call needs, or its sign-in has expired. */
export class AccessDeniedError extends CisternError {
  override readonly name = 'AccessDeniedError';
}
/** The transaction met a conflict, or is no longer open. */
export class TransactionError extends CisternError {
  override readonly name = 'TransactionError';
}
/** The request or its reply is too large, or the canister has no room. */
export class LimitError extends CisternError {
  override readonly name = 'LimitError';
}
/** The IC rejected the call, or its answer was lost. */
export class CallError extends CisternError {
  override readonly name = 'CallError';
}

/** These have the base class, so that only applications with a cluster carry their names. */
type ClusterCode =
  'WRONG_SHARD' | 'SHARD_BUSY' | 'TENANT_NEEDED' | 'CANNOT_MERGE' | 'MOVE_REFUSED' | 'SHARDS_BEHIND';

const CLASSES: Record<Exclude<ErrorCode, ClusterCode>, typeof CisternError> = {
  INVALID_SCHEMA: SchemaError,
  SCHEMA_MISMATCH: SchemaError,
  MIGRATION_FAILED: SchemaError,
  MALFORMED_MESSAGE: QueryError,
  INVALID_QUERY: QueryError,
  UNKNOWN_TABLE: QueryError,
  UNKNOWN_COLUMN: QueryError,
  NOT_FOUND: QueryError,
  POSITION_EXPIRED: QueryError,
  INVALID_VALUE: ValidationError,
  MISSING_VALUE: ValidationError,
  SANITIZE_FAILED: ValidationError,
  VALIDATION_FAILED: ValidationError,
  PRIMARY_KEY_CONFLICT: ConstraintError,
  UNIQUE_CONFLICT: ConstraintError,
  BROKEN_REFERENCE: ConstraintError,
  STILL_REFERENCED: ConstraintError,
  CONSTRAINT_FAILED: ConstraintError,
  PRECONDITION_FAILED: ConstraintError,
  ACCESS_DENIED: AccessDeniedError,
  SIGN_IN_EXPIRED: AccessDeniedError,
  CONFLICT: TransactionError,
  TRANSACTION_NOT_FOUND: TransactionError,
  TRANSACTION_ABORTED: TransactionError,
  TRANSACTION_COMMITTED: TransactionError,
  LIMIT_EXCEEDED: LimitError,
  REPLY_TOO_LARGE: LimitError,
  METERED_CALL_NEEDED: LimitError,
  STORAGE_FULL: LimitError,
  OUT_OF_MEMORY: LimitError,
  INTERNAL: CisternError,
  REFUSED: CisternError,
  FUNCTION_FAILED: CisternError,
  INSTRUCTION_LIMIT: CallError,
  INVALID_PROOF: CallError,
  PROOF_NOT_READY: CallError,
  OUT_OF_CYCLES: CallError,
  CANISTER_STOPPED: CallError,
  CALL_REJECTED: CallError,
  UNKNOWN_OUTCOME: CallError,
};

/** An error of the class that its code belongs to. A code from a later release gets the base class. */
export function failure(
  code: ErrorCode,
  message: string,
  details?: ErrorDetails,
  options?: ErrorOptions,
): CisternError {
  const ErrorClass = Object.hasOwn(CLASSES, code) ? CLASSES[code as keyof typeof CLASSES] : CisternError;
  return new ErrorClass(code, message, details, options);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is CisternError {
  return error instanceof CisternError && codes.includes(error.code);
}

/** The message without the row's position, for a reader who sent one row, or who is told of a line instead. */
export function messageWithoutRow(error: unknown): string {
  const message = messageOf(error);
  if (!(error instanceof CisternError) || error.row === undefined) return message;
  return message.replace(new RegExp(`^Row ${error.row}: | in row ${error.row}\\b`), '');
}
