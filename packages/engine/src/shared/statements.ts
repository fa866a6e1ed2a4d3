// The numbers with which TypeScript describes a statement to the kernel.

// The flags of a statement.
export const REVISITS_PAGES = 1;
export const DROPS_ROWS = 2;
export const DEFERS_KEYS = 4;

// The flags of a parameter.
export const IS_REQUIRED = 1;
export const HAS_FALLBACK = 2;
export const AS_JSON = 4;

/** Where a parameter's value comes from. From `Slot` on, the value is the same for every row of a run. */
export enum ParamOrigin {
  Cell,
  Presence,
  Uuid,
  Counter,
  Slot,
  Constant,
  Argument,
  Now,
}

/** What a cell of a result holds: a value, a value or null, one related row, or a list of them. */
export enum OutputForm {
  Plain,
  Nullable,
  One,
  Many,
}

/** What becomes of a statement's rows. */
export enum Format {
  /** They are dropped. */
  None,
  /** They wait for `takeRows`. */
  Values,
  /** They are added to the reply as JSON text, by the template that was set last. */
  Json,
  /** The reply becomes `variant { Ok : vec record {...} }`, typed by the layouts. */
  Records,
  /** The reply becomes `variant { Ok : record { count : nat64; rows : vec record {...} } }`. */
  CountedRecords,
  /** An `Outcome` is added to the reply. */
  Outcome,
  /**
   * A count and so many records are added to the reply. The records have a type that the application declared, and
   * their format is this number plus the index of that type.
   */
  Declared = 16,
}
