// Rows as the `vec Cell` of an Outcome, and its headings.
import { appendBytes, appendCount, appendValue, closeCount, openCount } from '../candid/write';
import { Kind, kindOf } from '../values/kinds';
import { cellCases } from '../values/settings';
import { HIGH_BITS } from '../values/utf8';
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
    const cell = layout.cell(i);
    const kind = kindOf(output.type);
    if (kind == Kind.Text ? cell.kind == Kind.Text && addShortAscii(cell) : addUint32(cell, kind)) continue;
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

/** Most text takes no conversion, and a byte for its length. It is checked as it is copied. False adds nothing. */
function addShortAscii(text: Value): bool {
  const length = text.length;
  if (length < 8 || length >= 0x80 || !reply.reserve(2 + length)) return false;
  const from = text.pointer;
  const to = reply.data + reply.length;
  const last = length - 8;
  let bits = load<u64>(from + last);
  store<u64>(to + last, bits, 2);
  for (let offset = 0; offset < last; offset += 8) {
    const word = load<u64>(from + offset);
    store<u64>(to + offset, word, 2);
    bits |= word;
  }
  if (bits & HIGH_BITS) return false;
  store<u8>(to, load<u8>(cellCases + Kind.Text));
  store<u8>(to, length, 1);
  reply.length += 2 + length;
  return true;
}

/** The commonest kind of key takes no conversion either. */
function addUint32(stored: Value, kind: Kind): bool {
  if (kind != Kind.Uint32 || stored.kind != Kind.Int64 || <u64>stored.integer > u32.MAX_VALUE) return false;
  addCase(kind);
  reply.push<u32>(<u32>stored.integer);
  return true;
}

@inline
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
