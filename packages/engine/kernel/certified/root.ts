// The canister's certified data. Its tree, in which a name in quotes is a label:
//
//   [HTTP's subtree,] "tables" → each table's name → "columns" → leaf, "rows" → each row's label → leaf, salt
//
// A table whose tree is not built has nothing under its name.
import { ROOT_NODE } from '../../src/shared/certified';
import { certified_data_set } from '../ic0';
import { randomBytes } from '../support/random';
import { leftCount } from './entries';
import { HASH_BYTES, hashEmpty, hashFork, hashLabeled, hashLeaf } from './hashing';
import { nodeHash, readIsBuilt, readNode } from './nodes';
import { CertifiedTable, tableAt, tableCount } from './tables';

export const TABLES_LABEL = memory.data<u8>([0x74, 0x61, 0x62, 0x6c, 0x65, 0x73]);
export const COLUMNS_LABEL = memory.data<u8>([0x63, 0x6f, 0x6c, 0x75, 0x6d, 0x6e, 0x73]);
export const ROWS_LABEL = memory.data<u8>([0x72, 0x6f, 0x77, 0x73]);
export const TABLES_LENGTH = 6;
export const COLUMNS_LENGTH = 7;
export const ROWS_LENGTH = 4;

/** The hash of the label "tables" with all below it. */
export const tablesHash = memory.data(HASH_BYTES, 16);
export const besideHash = memory.data(HASH_BYTES, 16);
export let hasBeside = false;

const root = memory.data(HASH_BYTES, 16);
const halves = memory.data(16 * HASH_BYTES, 16);

export function placeBeside(hash: usize): void {
  memory.copy(besideHash, hash, HASH_BYTES);
  hasBeside = true;
}

export function hashColumns(table: CertifiedTable): void {
  hashLeaf(table.columns, table.columnsLength, table.columnsHash);
  hashLabeled(COLUMNS_LABEL, COLUMNS_LENGTH, table.columnsHash, table.columnsHash);
}

/** Sets the certified data from the trees as they are stored. So it comes after a commit, and never before. */
export function publishRoot(): bool {
  for (let index = 0; index < tableCount(); index++) {
    if (tableAt(index).isChanged && !hashTable(tableAt(index))) return false;
  }
  hashTables(0, tableCount(), tablesHash);
  hashLabeled(TABLES_LABEL, TABLES_LENGTH, tablesHash, tablesHash);
  if (hasBeside) hashFork(besideHash, tablesHash, root);
  certified_data_set(hasBeside ? root : tablesHash, HASH_BYTES);
  return true;
}

export function hasChanged(): bool {
  for (let index = 0; index < tableCount(); index++) if (tableAt(index).isChanged) return true;
  return false;
}

export function hashTables(first: i32, count: i32, out: usize, depth: i32 = 0): void {
  if (count == 1) return memory.copy(out, tableAt(first).hash, HASH_BYTES);
  const right = halves + depth * HASH_BYTES;
  hashTables(first, leftCount(count), out, depth + 1);
  hashTables(first + leftCount(count), count - leftCount(count), right, depth + 1);
  hashFork(out, right, out);
}

function hashTable(table: CertifiedTable): bool {
  const hash = table.hash;
  if (!table.isBuilt && !readIsBuilt(table)) return false;
  if (table.isBuilt) {
    if (!readNode(table, ROOT_NODE, null)) return false;
    randomBytes(table.salt, HASH_BYTES);
    hashLabeled(ROWS_LABEL, ROWS_LENGTH, nodeHash, hash);
    hashFork(table.columnsHash, hash, hash);
    hashFork(hash, table.salt, hash);
  } else hashEmpty(hash);
  hashLabeled(table.name, table.nameLength, hash, hash);
  table.isChanged = false;
  return true;
}
