import { ERROR_CODES, failure, hasCode, type CisternError, type ErrorCode, type ErrorDetails } from '#schema';
import type { Reject } from '../transport.ts';

/** The `Err` of most methods. */
export interface Failure extends ErrorDetails {
  readonly code: ErrorCode;
  readonly message: string;
}

/** The `Err` of the methods that follow ic-dbms, or undefined for a tag from a later release. */
export type TaggedError = Readonly<Record<string, string | Readonly<Record<string, unknown>>>> | undefined;

const SYS_UNKNOWN = 6;
const INSPECTION_TRAP = /trap.*?(ACCESS_DENIED|LIMIT_EXCEEDED|METERED_CALL_NEEDED): (.*?)(?:'\.?)?$/m;

export function isReject(error: unknown): error is Reject {
  const code = (error as Partial<Reject> | null | undefined)?.rejectCode;
  return code !== undefined && code >= 1 && code < SYS_UNKNOWN;
}

export const fromFailure = (given: Failure): CisternError => failure(given.code, given.message, given);

const TAGS = new Map<string, readonly [ErrorCode, message?: string]>([
  ['AccessDenied', ['ACCESS_DENIED']],
  ['Conflict', ['CONFLICT']],
  ['LimitExceeded', ['LIMIT_EXCEEDED']],
  ['PreconditionFailed', ['PRECONDITION_FAILED']],
  ['Sanitize', ['SANITIZE_FAILED']],
  ['Validation', ['VALIDATION_FAILED']],
  ['Aborted', ['TRANSACTION_ABORTED']],
  ['AlreadyCommitted', ['TRANSACTION_COMMITTED']],
  ['TransactionNotFound', ['TRANSACTION_NOT_FOUND', 'The caller has no transaction with this id.']],
  ['FailedToAllocatePage', ['OUT_OF_MEMORY', "The database's heap is full. Write less at a time."]],
  ['StableMemoryError', ['STORAGE_FULL']],
  ['PrimaryKeyConflict', ['PRIMARY_KEY_CONFLICT', 'A row with this key exists already.']],
  ['BrokenForeignKeyReference', ['BROKEN_REFERENCE', 'A row refers to one that does not exist.']],
  ['ForeignKeyConstraintViolation', ['STILL_REFERENCED', 'Other rows still refer to a deleted one.']],
  ['ConstraintViolation', ['CONSTRAINT_FAILED']],
  ['InvalidQuery', ['INVALID_QUERY']],
  ['SerializationError', ['MALFORMED_MESSAGE']],
]);

export function fromTaggedError(error: TaggedError): CisternError {
  const [outer] = Object.entries(error ?? {});
  const [tag, detail] = (typeof outer?.[1] === 'object' ? Object.entries(outer[1])[0] : outer) ?? [];
  const [code, message] = TAGS.get(tag ?? '') ?? ['INTERNAL'];
  const fallback = message ?? `The database refused the call with ${tag ?? 'an error from a later release'}.`;
  if (typeof detail === 'string') return failure(code, detail);
  // Of a deferred key that a commit found broken, this form holds only the parent's table.
  const parent = code === 'BROKEN_REFERENCE' && (detail as { table: string }).table;
  return failure(code, parent ? `A row refers to a row of ${parent} that does not exist.` : fallback);
}

// Between canisters a reject has no error code, so the IC's wording is all there is to go by.
const REJECTS: readonly (readonly [RegExp, ErrorCode, advice: string])[] = [
  [
    /exceeded the (?:instruction limit|limit of [\d_]+ instructions)/i,
    'INSTRUCTION_LIMIT',
    'The call needs more instructions than the IC allows. Ask for fewer rows at a time, or add an index.',
  ],
  [
    /out of cycles|frozen|insufficient (?:liquid )?cycles/i,
    'OUT_OF_CYCLES',
    'A canister has too few cycles. Top it up, and call again.',
  ],
  [
    /is (?:stopped|stopping)/i,
    'CANISTER_STOPPED',
    'The database is stopped, perhaps for an upgrade. Call again once it has been started.',
  ],
  [
    /Canister rejected the message/i,
    'ACCESS_DENIED',
    'The database turned the caller away. Sign in, or ask a manager for a grant.',
  ],
  [
    /has no (?:update|query) method|not found|no wasm module/i,
    'CALL_REJECTED',
    "Check that the canister id is the database's, and that its endpoints are switched on.",
  ],
];

/** Turns the IC's reject into the error that says what to do. A rejected call has changed nothing. */
export function fromReject(reject: Reject): CisternError {
  const options = { cause: reject };
  const [, prefix, rest] = /^([A-Z_]+): (.*)$/s.exec(reject.message) ?? [];
  const own = ERROR_CODES.find((code) => code === prefix);
  if (own && rest) return failure(own, rest, {}, options);
  // inspect_message can refuse only by a trap, around whose text the IC puts words of its own.
  const [, refusal, reason] = INSPECTION_TRAP.exec(reject.message) ?? [];
  if (reason) return failure(refusal as ErrorCode, reason, {}, options);
  const [, code, advice] = REJECTS.find(([pattern]) => pattern.test(reject.message)) ?? [];
  const message = `${advice ?? 'The call was rejected, and changed nothing.'} The IC said: ${reject.message}`;
  return failure(code ?? 'CALL_REJECTED', message, {}, options);
}

/** The canister's release is older than the method, or it does not use the part that has it. */
export const lacksMethod = (error: unknown): boolean =>
  hasCode(error, 'CALL_REJECTED') && /has no (?:update|query) method/i.test(error.message);
