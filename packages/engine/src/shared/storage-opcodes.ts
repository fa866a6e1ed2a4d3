// The calls behind `SqlEngine` and `StorageEngine`. kernel/storage-calls.ts answers them.

export const TAKE_ERROR = 1;
export const OPEN = 2;
export const SEED = 3;
export const BEGIN = 4;
export const COMMIT = 5;
export const ROLLBACK = 6;
export const PREPARE = 7;
export const RELEASE = 8;
export const PUSH_INTEGER = 9;
export const PUSH_FLOAT = 10;
export const PUSH_BLOB = 11;
export const QUERY = 12;
export const TAKE_BINARY_CELLS = 13;
export const SCRIPT = 14;
export const SET_FOREIGN_KEYS = 15;

// From USAGE on, a call is about stable memory and its files, not about SQL.
export const USAGE = 16;
export const BOOT_COUNT = 17;
export const SET_BRANCH_BUDGET = 18;
export const OPEN_BRANCH = 19;
export const CLOSE_BRANCH = 20;
export const ENTER = 21;
export const LEAVE = 22;
export const BRANCH_STATE = 23;
export const PUBLISH = 24;
export const REPLAY = 25;
export const FILE_SIZE = 26;
export const READ_FILE = 27;
export const WRITE_STAGING = 28;
export const CLEAR_STAGING = 29;
export const SWAP_STAGING = 30;
export const HASH_BLOCKS = 31;
export const DESCRIBE_TREE_PAGE = 32;
export const TRIM_LOG_WITH = 33;
export const SET_POLL_REPLIES = 34;
