// The calls behind `Meter`, and what they take. kernel/meter/calls.ts answers every opcode from SET_BUDGET on.

export const SET_BUDGET = 192;
export const SCREEN = 193;
export const OPEN = 194;
/** Takes the instructions that are still needed, in units of 1,024. */
export const CHECK = 195;
export const CLOSE = 196;
export const SPENT = 197;
export const ALLOW_STOP = 198;

/** The budgets that the kernel enforces. */
export enum Budget {
  InstructionsPerCall,
  WrittenBytesPerCall,
  WritesPerMinute,
  CyclesPerHour,
  DatabaseBytes,
  ReserveCycles,
}

/** How the budgets treat a method. */
export enum CallKind {
  /** It is not metered, as its caller has a grant. */
  Granted,
  /** A query method keeps nothing, not even the count of what it spent. */
  Query,
  Update,
  /** An update that ends a transaction or asks how it ended, which no count of writes holds back. */
  Ending,
}
