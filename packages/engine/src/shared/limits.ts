/** The limits that the kernel enforces. CONFIGURE sends their values in this order. */
export enum Limit {
  ListLength,
  RowBytes,
  RowsPerCall,
  CellsPerCall,
  TypeTableSize,
  ValueDepth,
  ZeroSizedValues,
  ShapeBytes,
  InflatedBytes,
  ReplyBytes,
}

export const LIMIT_COUNT = Limit.ReplyBytes + 1;

/** What an entry of the change log counts as, besides its row's values. */
export const LOG_ENTRY_BYTES = 64;
