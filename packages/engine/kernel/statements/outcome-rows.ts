// Rows as the `vec Cell` of an Outcome, and its headings.
import { appendBytes, appendCount, appendValue, closeCount, openCount } from '../candid/write';
import { Kind } from '../values/kinds';
import { cellCases } from '../values/settings';
import { Value } from '../values/value';
import { convertCell, converted, forEachNestedRow, loadNestedRow } from './cells';
import { Layout } from './layouts';
import { reply } from './reply';

export function addCells(layout: Layout, _position: i32): bool {
  appendCount(reply, layout.count);
  for (let i = 0; i < layout.count; i++) {
    const output = layout.output(i);
    const nested = output.nested;
    if (nested) {
      if (!(output.isMany ? addRows(layout.cell(i), nested) : addRow(layout.cell(i), nested))) return false;
      continue;
    }
    if (!convertCell(layout, output)) return false;
    addCase(converted.kind);
    appendValue(reply, converted);
  }
  return true;
}

export function addHeadings(layout: Layout | null): void {
  appendCount(reply, layout ? layout.count : 0);
  for (let i = 0; layout && i < layout.count; i++) {
    const output = layout.output(i);
    appendBytes(reply, output.name, output.nameLength);
    addHeadings(output.nested);
  }
}

function addCase(kind: Kind): void {
  reply.push<u8>(load<u8>(cellCases + kind));
}

function addRow(cell: Value, layout: Layout): bool {
  addCase(cell.kind == Kind.Null ? Kind.Null : Kind.List);
  return cell.kind == Kind.Null || (loadNestedRow(cell, layout) && addCells(layout, 0));
}

function addRows(cell: Value, layout: Layout): bool {
  addCase(Kind.Rows);
  const place = openCount(reply);
  const count = forEachNestedRow(cell, layout, addCells);
  if (count >= 0) closeCount(reply, place, count);
  return count >= 0;
}
