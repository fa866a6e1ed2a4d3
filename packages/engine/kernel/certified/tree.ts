// A table's tree is a B-tree: it grows only at the root, so all rows are equally deep, whatever their keys.
// Nodes are not merged, and go when they are empty. The height is thus bounded by the rows that were ever inserted.
import { ROOT_NODE } from '../../src/shared/certified';
import { mayGoOn } from '../meter/instructions';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { editAt, editCount, REMOVED } from './edits';
import { appendEntry, copyEntry, countEntries, endOf, Entry, firstEntry } from './entries';
import { deleteNode, MOST_HEIGHT, nodeHash, nodeHeight, readNode, writeNode } from './nodes';
import { CertifiedTable } from './tables';

/** A wider node takes longer to hash, and a narrower one makes more levels, each with pages to pay for. */
const MOST_ENTRIES = 16;

const buffers = memory.data(2 * (MOST_HEIGHT + 1) * offsetof<ByteBuffer>(), 4);

/** The entries of the node that is being read at a depth. */
export function entriesAt(depth: i32): ByteBuffer {
  return changetype<ByteBuffer>(buffers + 2 * depth * offsetof<ByteBuffer>());
}

/** What they become. */
function editedAt(depth: i32): ByteBuffer {
  return changetype<ByteBuffer>(changetype<usize>(entriesAt(depth)) + offsetof<ByteBuffer>());
}

export function releaseLargeBuffers(): void {
  for (let depth = 0; depth <= MOST_HEIGHT; depth++) {
    entriesAt(depth).clear();
    editedAt(depth).clear();
  }
}

export function applyEdits(table: CertifiedTable): bool {
  if (editCount() == 0) return true;
  table.isChanged = true;
  let height = edit(table, ROOT_NODE, 0, 0, editCount());
  if (height < 0) return false;
  let root = editedAt(0);
  let spare = entriesAt(0);
  for (; countEntries(root) > MOST_ENTRIES; height++) {
    const below = root;
    root = spare;
    spare = below;
    root.clear();
    if (!save(table, table.nextNode++, height, below, root)) return false;
  }
  for (; height > 0 && countEntries(root) == 1; height--) {
    const only = firstEntry(root).child;
    if (!readNode(table, only, root) || !deleteNode(table, only)) return false;
  }
  return writeNode(table, ROOT_NODE, root.length == 0 ? 0 : height, firstEntry(root), countEntries(root));
}

/** Leaves in `editedAt(depth)` the node's entries after the edits from `first` to `end`. Returns its height, or -1. */
function edit(table: CertifiedTable, node: u32, depth: i32, first: i32, end: i32): i32 {
  if (!readNode(table, node, entriesAt(depth)) || !mayGoOn(entriesAt(depth).length)) return -1;
  const height = nodeHeight;
  editedAt(depth).clear();
  if (height == 0) editRows(depth, first, end);
  else if (!editChildren(table, height, depth, first, end)) return -1;
  return !editedAt(depth).failed || failOutOfMemory() ? height : -1;
}

function editRows(depth: i32, first: i32, end: i32): void {
  const edited = editedAt(depth);
  const last = endOf(entriesAt(depth));
  let entry = firstEntry(entriesAt(depth));
  for (; first < end; first++) {
    const change = editAt(first);
    for (; entry != last; entry = entry.next) {
      const order = entry.compareTo(change.label, change.labelLength);
      if (order > 0) break;
      if (order < 0) copyEntry(edited, entry);
    }
    if (change.child != REMOVED) copyEntry(edited, change);
  }
  edited.append(entry.hash, <i32>(last.hash - entry.hash));
}

function editChildren(table: CertifiedTable, height: i32, depth: i32, first: i32, end: i32): bool {
  const edited = editedAt(depth);
  const last = endOf(entriesAt(depth));
  for (let entry = firstEntry(entriesAt(depth)); entry != last; entry = entry.next) {
    const next = entry.next;
    let split = next == last ? end : first;
    while (split < end && editAt(split).compareTo(next.label, next.labelLength) < 0) split++;
    if (split == first) copyEntry(edited, entry);
    else if (
      edit(table, entry.child, depth + 1, first, split) < 0 ||
      !save(table, entry.child, height - 1, editedAt(depth + 1), edited)
    )
      return false;
    first = split;
  }
  return true;
}

/** Stores entries in as few nodes as hold them, of which `node` is the first, and gives `parent` an entry for each. */
function save(table: CertifiedTable, node: u32, height: i32, entries: ByteBuffer, parent: ByteBuffer): bool {
  let left = countEntries(entries);
  if (left == 0) return deleteNode(table, node);
  let first: Entry = firstEntry(entries);
  for (let nodes = (left + MOST_ENTRIES - 1) / MOST_ENTRIES; nodes > 0; nodes--) {
    const count = (left + nodes - 1) / nodes;
    if (!writeNode(table, node, height, first, count)) return false;
    appendEntry(parent, nodeHash, node, first.label, first.labelLength);
    first = first.skip(count);
    left -= count;
    if (left > 0) node = table.nextNode++;
  }
  return !parent.failed || failOutOfMemory();
}
