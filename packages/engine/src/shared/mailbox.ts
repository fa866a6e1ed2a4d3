// The mailbox is the memory through which TypeScript calls the kernel. These are its parts' offsets in bytes.

/** The opcode of the call that TypeScript asks for, or IDLE. */
export const OPCODE_OFFSET = 0;
export const RESULT_OFFSET = 4;
export const INTS_OFFSET = 16;
export const FLOATS_OFFSET = 80;
export const BIGINTS_OFFSET = 112;
export const MAILBOX_BYTES = 144;

/** In place of an opcode. With any other value there, a canister's shims go to the kernel and not to the IC. */
export const IDLE = 0;
/** In place of an opcode: the shims hand the last call's output to JavaScript. */
export const TAKE_OUTPUT = -1;
