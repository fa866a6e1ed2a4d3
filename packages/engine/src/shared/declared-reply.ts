// The calls that write a reply of a type that the application declared. kernel/statements/declared-values.ts answers them.

export const BEGIN_REPLY = 150;
export const APPEND_LITERALS = 151;
