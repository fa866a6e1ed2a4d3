// Rows as arrays, for JavaScript.
import { rowResults } from '../javascript/results';
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY } from '../json/syntax';
import { appendNull, appendString } from '../json/write';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { Kind, UNTYPED } from '../values/kinds';
import { Value } from '../values/value';
import { convertCell, converted, forEachNestedRow, loadNestedRow } from './cells';
import { Layout } from './layouts';

/** The names that SQLite gave the columns of the last statement without a layout, as JSON strings. */
export const columnNames = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

export function addJsonRow(layout: Layout, position: i32): bool {
  const json = rowResults.json;
  if (position > 0) json.push<u8>(COMMA);
  json.push<u8>(OPEN_ARRAY);
  for (let i = 0; i < layout.count; i++) {
    if (i > 0) json.push<u8>(COMMA);
    const output = layout.output(i);
    const nested = output.nested;
    if (nested) {
      if (!addRelated(layout.cell(i), nested, output.isMany)) return false;
    } else if (convertCell(layout, output)) rowResults.add(converted, output.type != UNTYPED);
    else return false;
  }
  json.push<u8>(CLOSE_ARRAY);
  return true;
}

function addRelated(cell: Value, layout: Layout, isMany: bool): bool {
  const json = rowResults.json;
  if (isMany) {
    json.push<u8>(OPEN_ARRAY);
    if (forEachNestedRow(cell, layout, addJsonRow) < 0) return false;
    json.push<u8>(CLOSE_ARRAY);
  } else if (cell.kind == Kind.Null) appendNull(json);
  else return loadNestedRow(cell, layout) && addJsonRow(layout, 0);
  return true;
}

export function keepColumnNames(layout: Layout | null): bool {
  columnNames.clear();
  for (let i = 0; layout && i < layout.count; i++) {
    if (i > 0) columnNames.push<u8>(COMMA);
    appendString(columnNames, layout.output(i).name, layout.output(i).nameLength);
  }
  return !columnNames.failed || failOutOfMemory();
}
