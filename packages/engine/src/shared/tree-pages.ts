// What the kernel tells of a page of a b-tree: a list of entries, each of two 64-bit integers.
// The first entry holds the page's kind and its number of cells, and the second its first and last rowid.
// Each later one is a child page and the highest rowid that it may hold, or the negated first page of a chain of overflow
// pages and the chain's length.

export const INDEX_INTERIOR = 2;
export const TABLE_INTERIOR = 5;
export const INDEX_LEAF = 10;
export const TABLE_LEAF = 13;
