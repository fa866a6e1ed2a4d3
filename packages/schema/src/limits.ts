/** The fixed limits on one request. */
export const LIMITS = {
  /** Nesting of filters. A chain of `And`, or of `Or`, is one level. */
  filterDepth: 32,
  /** Conditions in one operation, relations' filters included. */
  filterConditions: 500,
  listLength: 20_000,
  relationDepth: 8,
  /** Relations loaded by one query, at all levels. */
  relations: 64,
  joins: 16,
  /** Bytes of one inserted row's values: a row must fit a reply, to be read again. */
  rowBytes: 1_900_000,
  rowsPerCall: 100_000,
  cellsPerCall: 1_000_000,
  batchLength: 1_000,
  idempotencyKeyLength: 128,
  aclLogPage: 500,
  sqlLength: 100_000,
  /** Entries in a message's type table. */
  typeTableSize: 2_000,
  /** Nesting of a message's values. */
  valueDepth: 1_200,
  /** Values in one message that take no bytes, such as the items of a `vec null`. */
  zeroSizedValues: 100_000,
  /** Bytes of a request's shape: all of it but its values. */
  shapeBytes: 1_000_000,
  /** The IC's limit on a reply that goes through consensus. Query calls are held to it too. */
  replyBytes: 2_097_152,
} as const;
