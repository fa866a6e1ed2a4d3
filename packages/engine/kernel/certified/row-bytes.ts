// A row's leaf: the value of each column as the typed API reads it, packed. client/src/certified/rows.ts unpacks it.
import { UNREADABLE_CELL } from '../../src/shared/certified';
import { running } from '../storage/run';
import { ByteBuffer } from '../support/buffer';
import { clearError, failOutOfMemory } from '../support/errors';
import { fromStored } from '../values/from-stored';
import { isIntegerKind, Kind, LAST_COLUMN_KIND } from '../values/kinds';
import { pack } from '../values/packed';
import { columnOf, readSqliteValue } from '../values/sqlite-values';
import { Value, VALUE_BYTES } from '../values/value';
import { CertifiedTable } from './tables';

const stored = changetype<Value>(memory.data(VALUE_BYTES, 8));
const typed = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** Null for a value that SQL has stored and the type cannot hold. That fails a read of it, and never a write. */
export function readTyped(value: Value, type: i32): Value | null {
  if (fromStored(value, type, typed)) return typed;
  clearError();
  return null;
}

/** Packs the row that the running statement is at. */
export function writeRow(out: ByteBuffer, table: CertifiedTable): bool {
  out.clear();
  for (let i = 0; i < table.columnCount; i++) {
    if (!readSqliteValue(columnOf(running, i), stored)) return false;
    const value = readTyped(stored, table.typeAt(i));
    if (value) {
      // To SQLite -0 equals 0, so a change from one to the other is not logged.
      if (value.kind == Kind.Float && value.float == 0) value.setFloat(0);
      value.kind = packedKind(value);
      pack(out, value);
    } else out.push<u8>(<u8>UNREADABLE_CELL);
  }
  return !out.failed || failOutOfMemory();
}

function packedKind(value: Value): Kind {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  const kind = value.kind;
  if (kind == Kind.Null || kind == Kind.Float) return kind;
  if (kind == Kind.Boolean || kind == Kind.Date || kind == Kind.DateTime) return Kind.Int64;
  return isIntegerKind(kind) && value.length == 0 ? Kind.Int64 : Kind.Blob;
}
