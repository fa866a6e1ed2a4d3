import { TreeField } from '../../src/shared/payload-fields';
import { fieldAt, nextInteger, nextRecord, nextText } from '../javascript/payload';
import { callArena } from '../statements/prepared';
import { prepareAmongPlans, Statement } from '../storage/statement';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { calloc } from '../support/heap';
import { Value, VALUE_BYTES } from '../values/value';
import { HASH_BYTES } from './hashing';

const tables = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const text = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** A certified table. Its hashes, its lists and its texts follow it, in the order of the getters. */
@unmanaged
export class CertifiedTable {
  /** Gives the row with a stored key. */
  lookup: Statement;
  /** Gives what the log has after a `seq`: the row as it is now, the entry's `seq`, and its key. */
  changes: Statement;
  /** The number of its tree, which is its number in the log too. */
  tree: i32;
  nextNode: u32;
  columnCount: i32;
  keyCount: i32;
  nameLength: i32;
  columnsLength: i32;
  /** Whether the tree has every row. Until then the root says nothing of the table. */
  isBuilt: bool;
  /** Whether `hash` may be out of date. */
  isChanged: bool;

  /** Of its whole subtree, with its name. */
  get hash(): usize {
    return changetype<usize>(this) + offsetof<CertifiedTable>();
  }

  get columnsHash(): usize {
    return this.hash + HASH_BYTES;
  }

  /** Random, and shown only to the table's readers, so that others cannot test a guess at its rows against `hash`. */
  get salt(): usize {
    return this.columnsHash + HASH_BYTES;
  }

  typeAt(column: i32): i32 {
    return load<i32>(this.salt + HASH_BYTES + (column << 2));
  }

  /** The place among the columns of a part of the key. */
  keyColumn(part: i32): i32 {
    return this.typeAt(this.columnCount + part);
  }

  get name(): usize {
    return this.salt + HASH_BYTES + ((this.columnCount + this.keyCount) << 2);
  }

  /** JSON that names the key and each column's kind. It is certified with the rows. */
  get columns(): usize {
    return this.name + this.nameLength;
  }
}

export function tableCount(): i32 {
  return tables.length >> 2;
}

/** Tables are in the order of their names. */
export function tableAt(index: i32): CertifiedTable {
  return load<CertifiedTable>(tables.data + (index << 2));
}

/** Reads the payload of `CertifiedTrees.add`. */
export function addTable(): CertifiedTable | null {
  nextRecord(TreeField.End);
  const columnCount = fieldAt(TreeField.Columns);
  const keyCount = fieldAt(TreeField.KeyColumns);
  if (!nextText(text, callArena)) return null;
  const name = text.pointer;
  const nameLength = text.length;
  if (!nextText(text, callArena)) return null;
  const bytes = 3 * HASH_BYTES + ((columnCount + keyCount) << 2) + nameLength + text.length;
  const table = changetype<CertifiedTable | null>(calloc(offsetof<CertifiedTable>() + bytes));
  if (!table || !tables.reserve(4)) {
    failOutOfMemory();
    return null;
  }
  table.columnCount = columnCount;
  table.keyCount = keyCount;
  table.nameLength = nameLength;
  table.columnsLength = text.length;
  memory.copy(table.name, name, nameLength);
  memory.copy(table.columns, text.pointer, text.length);
  for (let at = table.salt + HASH_BYTES; at < table.name; at += 4) store<i32>(at, nextInteger());
  table.tree = fieldAt(TreeField.Number);
  const lookup = nextStatement();
  const changes = nextStatement();
  if (!lookup || !changes) return null;
  table.lookup = lookup;
  table.changes = changes;
  tables.push<usize>(changetype<usize>(table));
  return table;
}

export function nextStatement(): Statement | null {
  return nextText(text, callArena) ? prepareAmongPlans(text.pointer, text.length) : null;
}
