/**
 * The replies to a poll are a list of parts, each a byte for its kind, four for its length, and its bytes. The first is
 * the poll's message. Then come groups: the callers who get a reply, that reply's pieces, if it has any, and `End`.
 */
export enum PollPart {
  Message,
  /** A principal. */
  Caller,
  /** Stands for every caller that no earlier group names. */
  AnyOther,
  Bytes,
  Time,
  /** The version of these tables. Each is the low byte of its id. */
  Version,
  End,
}
