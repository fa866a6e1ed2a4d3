/**
 * What the decoder does with a value of a Candid type. A type that holds one kind of operand, a list or rows has that
 * kind's number as its role, so these numbers lie beyond those of the kinds.
 */
export enum Role {
  None = 0,
  /** A variant whose case gives the operand's kind. */
  Tagged = 32,
  /** The id of the transaction that the call belongs to. */
  Transaction = 33,
}
