// The calls behind `CertifiedTrees`, which kernel/certified/calls.ts answers, and the numbers that both sides use.

// The kernel routes the opcodes from the first of these to the last.
export const ADD_TREE = 160;
export const ADD_ROWS = 161;
export const RESUME_TREE = 162;
export const FOLLOW_LOG = 163;
export const SET_PROOF_HEADER = 164;
export const PLACE_BESIDE = 165;
export const TABLES_HASH = 166;
export const CATCH_UP = 167;
export const PROVE = 168;

/** In `_cistern_trees`, a row's id is its tree's number, shifted by this, plus its own. */
export const TREE_SHIFT = 32;
/** While a tree is being built it has this row, which is no node: it holds the last key that was taken in, packed. */
export const POSITION_ROW = 0;
export const ROOT_NODE = 1;

/** Nodes hold their keys, and a proof shows the keys beside a range, so a long key would burden its neighbours. */
export const MOST_KEY_BYTES = 1024;
/** In a leaf, in place of a value that its column's type cannot hold. */
export const UNREADABLE_CELL = 13;
