import { encode, ErrorType, Failure, variant, type CandidType, type Method } from '#protocol';
import { failure, type CisternError, type ErrorCode, type ScalarLiteral } from '#schema';

type Described = Pick<CisternError, 'message' | 'table' | 'column' | 'cause'>;
type ToWire = (error: Described) => unknown;

const withMessage =
  (tag: string): ToWire =>
  (error) => ({ [tag]: error.message });
const query =
  (tag: string): ToWire =>
  (error) => ({ Query: { [tag]: error.message } });
const bareQuery =
  (tag: string): ToWire =>
  () => ({ Query: { [tag]: null } });

function brokenReference(error: Described): unknown {
  const { table = error.table ?? '', key = { kind: 'null', value: null } } = (error.cause ?? {}) as {
    table?: string;
    key?: ScalarLiteral;
  };
  return { Query: { BrokenForeignKeyReference: { table, key } } };
}

const WIRE_ERRORS: Partial<Record<ErrorCode, ToWire>> = {
  MALFORMED_MESSAGE: query('SerializationError'),
  INVALID_QUERY: query('InvalidQuery'),
  UNKNOWN_TABLE: ({ table, message }) => ({ Query: { TableNotFound: table ?? message } }),
  UNKNOWN_COLUMN: ({ column, message }) => ({ Query: { UnknownColumn: column ?? message } }),
  MISSING_VALUE: ({ column, message }) => ({ Query: { MissingNonNullableField: column ?? message } }),
  INVALID_VALUE: withMessage('Validation'),
  SANITIZE_FAILED: withMessage('Sanitize'),
  VALIDATION_FAILED: withMessage('Validation'),
  PRIMARY_KEY_CONFLICT: bareQuery('PrimaryKeyConflict'),
  UNIQUE_CONFLICT: query('ConstraintViolation'),
  CONSTRAINT_FAILED: query('ConstraintViolation'),
  BROKEN_REFERENCE: brokenReference,
  STILL_REFERENCED: ({ table = '', column = '' }) => ({
    Query: { ForeignKeyConstraintViolation: { referencing_table: table, field: column } },
  }),
  NOT_FOUND: bareQuery('RecordNotFound'),
  PRECONDITION_FAILED: withMessage('PreconditionFailed'),
  POSITION_EXPIRED: withMessage('PreconditionFailed'),
  REFUSED: withMessage('PreconditionFailed'),
  WRONG_SHARD: withMessage('PreconditionFailed'),
  SHARD_BUSY: withMessage('PreconditionFailed'),
  MOVE_REFUSED: withMessage('PreconditionFailed'),
  TENANT_NEEDED: query('InvalidQuery'),
  ACCESS_DENIED: withMessage('AccessDenied'),
  CONFLICT: withMessage('Conflict'),
  TRANSACTION_NOT_FOUND: bareQuery('TransactionNotFound'),
  TRANSACTION_ABORTED: ({ message }) => ({ Transaction: { Aborted: message } }),
  TRANSACTION_COMMITTED: ({ message }) => ({ Transaction: { AlreadyCommitted: message } }),
  LIMIT_EXCEEDED: withMessage('LimitExceeded'),
  REPLY_TOO_LARGE: withMessage('LimitExceeded'),
  METERED_CALL_NEEDED: withMessage('LimitExceeded'),
  STORAGE_FULL: ({ message }) => ({ Memory: { StableMemoryError: message } }),
  OUT_OF_MEMORY: () => ({ Memory: { FailedToAllocatePage: null } }),
  SCHEMA_MISMATCH: () => ({ Table: { SchemaMismatch: null } }),
};

function errorTypeOf(result: CandidType): CandidType | undefined {
  if (typeof result === 'string') return undefined;
  if (result.is === 'named') return errorTypeOf(result.resolve());
  return result.is === 'variant' ? result.fields.find(([name]) => name === 'Err')?.[1] : undefined;
}

// A reply names only the case that it uses, so all methods share these two types, and their encoders.
const PLAIN_ERR = [variant({ Err: ErrorType })];
const DETAILED_ERR = [variant({ Err: Failure })];

/** A name that was cut short, or a rule's own message, may hold half of a character, which Candid cannot carry. */
const whole = <Text extends string | undefined>(text: Text): Text =>
  (text as { toWellFormed(): Text } | undefined)?.toWellFormed() as Text;

function encodeError(given: CisternError, isDetailed: boolean): Uint8Array {
  const { code, row, step, cause } = given;
  const [table, column, rule] = [whole(given.table), whole(given.column), whole(given.rule)];
  const message = whole(given.message);
  const error = { message, table, column, cause };
  const tagged = (WIRE_ERRORS[code] ?? query('Internal'))(error);
  if (!isDetailed) return encode(PLAIN_ERR, [{ Err: tagged }]);
  return encode(DETAILED_ERR, [{ Err: { error: tagged, code, message, table, column, rule, row, step } }]);
}

/** The method's `Err` for an error, or undefined if its result has none. */
export function errorReply(method: Method, error: CisternError): Uint8Array | undefined {
  const type = errorTypeOf(method.result);
  return type === undefined ? undefined : encodeError(error, type !== ErrorType);
}

/** Encoders are made on first use, and a query call could not keep them. */
export function prepareErrorReplies(): void {
  for (const isDetailed of [false, true]) encodeError(failure('ACCESS_DENIED', ''), isDetailed);
}
