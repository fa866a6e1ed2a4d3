// The nodes of the trees are rows of `_cistern_trees`, so they commit and roll back with the rows that they certify.
// A node is its height, its hash and its entries. Rows are at height 0.
import { POSITION_ROW, ROOT_NODE, TREE_SHIFT } from '../../src/shared/certified';
import { sqlite3_column_blob, sqlite3_column_bytes, SQLITE_DONE, SQLITE_ROW } from '../sqlite';
import { bindBlob, bindInteger, endRun, running, startRun, step } from '../storage/run';
import { prepareAmongPlans, Statement } from '../storage/statement';
import { ByteBuffer } from '../support/buffer';
import { fail, failOutOfMemory, Failure } from '../support/errors';
import { ascii } from '../support/text';
import { Entry, hashEntries } from './entries';
import { HASH_BYTES, hashEmpty } from './hashing';
import { CertifiedTable } from './tables';

/** A node splits into halves at the least, so a tree this high would have taken more nodes than can be numbered. */
export const MOST_HEIGHT = 12;
const HEAD_BYTES = 1 + HASH_BYTES;

const written = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
let reading: Statement | null = null;
let writing: Statement | null = null;
let deleting: Statement | null = null;

/** Of the node that was read or written last. */
export let nodeHeight = 0;
export const nodeHash = memory.data(HASH_BYTES, 16);

export function prepareNodeStatements(): bool {
  if (deleting) return true;
  return (
    (reading = prepare('SELECT node FROM _cistern_trees WHERE id = ?')) != null &&
    (writing = prepare(
      'INSERT INTO _cistern_trees VALUES (?, ?) ON CONFLICT DO UPDATE SET node = excluded.node',
    )) != null &&
    (deleting = prepare('DELETE FROM _cistern_trees WHERE id = ?')) != null
  );
}

/** Puts a node's entries in `entries`, if that is given. A tree with no root is empty. */
export function readNode(table: CertifiedTable, node: u32, entries: ByteBuffer | null): bool {
  if (entries) entries.clear();
  const code = start(reading, table, node) ? step() : -1;
  if (code == SQLITE_ROW) {
    const bytes = sqlite3_column_blob(running, 0);
    nodeHeight = load<u8>(bytes);
    memory.copy(nodeHash, bytes + 1, HASH_BYTES);
    if (entries) entries.append(bytes + HEAD_BYTES, sqlite3_column_bytes(running, 0) - HEAD_BYTES);
  }
  if (!endRun() || code < 0) return false;
  if (code == SQLITE_ROW) return !entries || !entries.failed || failOutOfMemory();
  nodeHeight = 0;
  hashEmpty(nodeHash);
  return node == ROOT_NODE || fail(Failure.Internal, 'The tree of a certified table lacks a node.');
}

export function writeNode(table: CertifiedTable, node: u32, height: i32, first: Entry, count: i32): bool {
  const end = hashEntries(first, count, nodeHash);
  written.clear();
  written.push<u8>(<u8>(nodeHeight = height));
  written.append(nodeHash, HASH_BYTES);
  written.append(first.hash, <i32>(end.hash - first.hash));
  if (written.failed) return failOutOfMemory();
  return finish(start(writing, table, node) && bindBlob(2, written.data, written.length));
}

export function deleteNode(table: CertifiedTable, node: u32): bool {
  return finish(start(deleting, table, node));
}

export function writePosition(table: CertifiedTable, key: usize, length: i32): bool {
  return finish(start(writing, table, POSITION_ROW) && bindBlob(2, key, length));
}

/** Sets `isBuilt` from what is stored. */
export function readIsBuilt(table: CertifiedTable): bool {
  const code = start(reading, table, POSITION_ROW) ? step() : -1;
  table.isBuilt = code == SQLITE_DONE;
  return endRun() && code > 0;
}

function prepare(sql: string): Statement | null {
  return prepareAmongPlans(ascii(sql), sql.length);
}

function start(statement: Statement | null, table: CertifiedTable, node: u32): bool {
  return (
    startRun(changetype<Statement>(statement)) && bindInteger(1, ((<i64>table.tree) << TREE_SHIFT) | node)
  );
}

function finish(isBound: bool): bool {
  const isDone = isBound && step() == SQLITE_DONE;
  return endRun() && isDone;
}
