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
  /** The columns of a join, or the groups and aggregates of an aggregate query. It is SQLite's limit too. */
  resultColumns: 2_000,
  /** SQLite takes 50,000 bytes, and one character can become three. */
  patternLength: 16_000,
  searchLength: 2_000,
  jsonPathLength: 1_000,
  /** Bytes of the values written to one row: a row must fit a reply, to be read again. */
  rowBytes: 1_900_000,
  rowsPerCall: 100_000,
  cellsPerCall: 1_000_000,
  batchLength: 1_000,
  /** Places in the nesting of one insert that hold rows. Each takes one statement. */
  nestedInsertParts: 100,
  /** Items of all the lists in a function's input, in a metered call. */
  functionInputItems: 2_000,
  /** Levels of an object that contains itself, in a function's input. */
  functionInputDepth: 32,
  idempotencyKeyLength: 128,
  aclLogPage: 500,
  urlQueryLength: 16_384,
  sqlLength: 100_000,
  sqlParameters: 2_000,
  /** Instructions in the program that SQLite makes of a raw statement. Each is checked against the caller's rights. */
  sqlProgramSize: 10_000,
  /** Entries in a message's type table. */
  typeTableSize: 2_000,
  /** Nesting of a message's values. */
  valueDepth: 1_200,
  /** Values in one message that take no bytes, such as the items of a `vec null`. */
  zeroSizedValues: 100_000,
  /** Bytes of a request's shape: all of it but its values. */
  shapeBytes: 1_000_000,
  /** Bytes of the message within a compressed one: the IC's limit on a plain one. */
  inflatedBytes: 2_097_152,
  /** The IC's limit on a reply that goes through consensus. Query calls are held to it too. */
  replyBytes: 2_097_152,
} as const;
