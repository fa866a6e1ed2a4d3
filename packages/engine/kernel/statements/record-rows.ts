// Rows as Candid records, under the types of candid/record-types.ts.
import { appendValue, closeCount, openCount } from '../candid/write';
import { Kind } from '../values/kinds';
import { Value } from '../values/value';
import { convertCell, converted, forEachNestedRow, loadNestedRow } from './cells';
import { Layout } from './layouts';
import { reply } from './reply';

/** Little-endian: a present opt, then the case `Null` or `Value`. */
const SOME_NULL: u16 = 0x0001;
const SOME_VALUE: u16 = 0x0101;

export function addRecord(layout: Layout, _position: i32): bool {
  for (let i = 0, count = layout.fieldCount; i < count; i++) {
    const output = layout.field(i);
    const nested = output.nested;
    if (nested) {
      const cell = layout.cell(output.index);
      if (!(output.isMany ? addRelatedRecords(cell, nested) : addRelatedRecord(cell, nested))) return false;
      continue;
    }
    if (!convertCell(layout, output)) return false;
    // A NULL where the schema allows none is left absent.
    const isNull = converted.kind == Kind.Null;
    if (output.isNullable) reply.push<u16>(isNull ? SOME_NULL : SOME_VALUE);
    else reply.push<u8>(<u8>!isNull);
    appendValue(reply, converted);
  }
  return true;
}

function addRelatedRecord(cell: Value, layout: Layout): bool {
  reply.push<u8>(<u8>(cell.kind != Kind.Null));
  return cell.kind == Kind.Null || (loadNestedRow(cell, layout) && addRecord(layout, 0));
}

function addRelatedRecords(cell: Value, layout: Layout): bool {
  reply.push<u8>(1);
  const place = openCount(reply);
  const count = forEachNestedRow(cell, layout, addRecord);
  if (count >= 0) closeCount(reply, place, count);
  return count >= 0;
}
