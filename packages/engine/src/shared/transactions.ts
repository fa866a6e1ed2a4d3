// The calls behind `TransactionRecords`, which kernel/transactions/calls.ts answers, and the numbers that both sides use.

// The kernel routes the opcodes from the first of these to the last.
export const FIRST_ID = 128;
export const NEXT_ID = 129;
export const LAST_ID = 130;
export const START_TRANSACTIONS = 131;
export const ADD_TRANSACTION = 132;
export const DESCRIBE_OLDEST = 133;
export const COUNT_EXPIRED = 134;
export const IS_MEMORY_SHORT = 135;
export const ADD_COUNTER = 136;
export const FIRST_KEY = 137;
export const WAS_ABORTED_BY_OTHER = 138;
export const IS_PRUNING_DUE = 139;
export const NOTE_PRUNED = 140;
// From DESCRIBE_TRANSACTION on, a call is about one open transaction.
export const DESCRIBE_TRANSACTION = 141;
export const NOTE_USE = 142;
export const NOTE_WRITE = 143;
export const LIST_NEEDS = 144;
export const READ_KEY_FLOOR = 145;
export const HOLD_KEYS = 146;
export const APPLY_TRANSACTION = 147;
export const END_TRANSACTION = 148;

/** Each install or upgrade starts a new range of ids, which is 2 to this power long. */
export const ID_BITS = 32;

/** What a shortcut does. */
export enum ShortcutAction {
  Run,
  Begin,
  // The calls of the others name a transaction.
  RunInTransaction,
  Commit,
  Rollback,
}
