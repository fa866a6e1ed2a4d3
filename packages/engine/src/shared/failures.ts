// How the kernel reports that a call has failed.

/** What a call returns when it has filled the error register. */
export const FAILED = -1;

// The detail of a fault in a value is three numbers in one: from the high bits down, a subject, a group (a layout,
// or a rule's position + 1), and the index of the parameter or cell.
export const SUBJECT_SHIFT = 28;
export const GROUP_SHIFT = 16;

// The subjects: what a fault is about.
export const PARAM = 1;
export const OUTPUT = 2;
/** SQL has called cistern_fail, and the message holds its arguments. */
export const RAISED = 3;

export enum Failure {
  None,
  Sqlite,
  OutOfMemory,
  StorageFull,
  LimitExceeded,
  TransactionAborted,
  Internal,
  MalformedMessage,
  InvalidQuery,
  InvalidValue,
  MissingValue,
  ValidationFailed,
  ReplyTooLarge,
  MeteredCallNeeded,
}
