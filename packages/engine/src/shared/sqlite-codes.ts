// The numbers of SQLite's C interface that cross the bridge.

export const SQLITE_ERROR = 1;

// The types of values.
export const SQLITE_INTEGER = 1;
export const SQLITE_FLOAT = 2;
export const SQLITE_TEXT = 3;
export const SQLITE_BLOB = 4;
export const SQLITE_NULL = 5;
