// Which of the mailbox's registers holds what, for the calls that use many.

// RUN and RUN_WITH_ARGUMENTS read these `ints`.
export const RUN_STATEMENT = 0;
export const RUN_FORMAT = 1;
/** The slot of the rows to run the statement for, or -1 to run it once. */
export const RUN_ROWS_SLOT = 2;
/** If this is not 0, the first of the `bigints` is the key of the first new row. */
export const RUN_HAS_FIRST_KEY = 3;
export const RUN_ROW_WIDTH = 4;
export const RUN_START_ROW = 5;
export const RUN_END_ROW = 6;

// TAKE_ERROR fills these `ints`.
export const ERROR_SQLITE_CODE = 0;
export const ERROR_ROW = 1;
export const ERROR_DETAIL = 2;

// USAGE fills these `floats`.
export const USAGE_DATABASE_BYTES = 0;
export const USAGE_STABLE_BYTES = 1;
export const USAGE_HEAP_BYTES = 2;
export const USAGE_HEAP_LIMIT_BYTES = 3;

/** This one of the `ints` is not 0 while the application's JavaScript runs in a metered call. No call may use it. */
export const IS_INTERRUPTIBLE = 15;
