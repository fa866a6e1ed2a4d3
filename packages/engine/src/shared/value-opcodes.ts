// The calls behind `ValueEngine`. kernel/value-calls.ts answers them.

// Each of these takes a payload.
export const CONFIGURE = 64;
export const DEFINE_TYPES = 65;
export const LOAD = 66;
export const WRITE = 67;
export const WRITE_COLUMN = 68;
export const PREPARE = 69;
export const RUN_WITH_ARGUMENTS = 70;
export const SET_CLASSIFIER = 71;
export const ADD_SHORTCUT = 72;

// From ATTACH on, a call takes no payload.
export const ATTACH = 73;
export const CALLER = 74;
export const DECODE_CALL = 75;
export const DECODE_BYTES = 76;
export const REQUEST_DIGEST = 77;
export const READ = 78;
export const READ_COLUMN = 79;
export const ROW_COUNT = 80;
export const RUN = 81;
export const DISPOSE = 82;
export const NEXT_KEY = 83;
export const TAKE_ROWS = 84;
export const TAKE_BLOBS = 85;
export const RELEASE_RESULTS = 86;
export const COLUMN_NAMES = 87;
export const BEGIN_OUTCOMES = 88;
export const ADD_COUNT = 89;
export const SET_COUNT = 90;
export const REPLY_BYTES = 91;
export const SEND = 92;
export const SEND_BYTES = 93;
export const WRITE_COUNT = 94;
export const START_KEEPING = 95;
export const STOP_KEEPING = 96;
export const COPY_TO_SLOT = 97;
export const COPY_TO_ROWS = 98;
