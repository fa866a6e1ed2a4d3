// Rows as JSON text in the reply. A template from TypeScript has the keys and the punctuation around each cell.
import * as Json from '../../src/shared/json-text';
import { nextInteger, nextText, openPayload } from '../javascript/payload';
import { inputLength, inputPointer } from '../mailbox';
import { convertCell, converted, forEachNestedRow, loadNestedRow } from '../statements/cells';
import { Layout } from '../statements/layouts';
import { clearReply, reply, replyFits } from '../statements/reply';
import { fail, Failure } from '../support/errors';
import { Kind } from '../values/kinds';
import { requestArena } from '../values/request';
import { Value, VALUE_BYTES } from '../values/value';
import { appendCsvCell } from './csv';
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY } from './syntax';
import { appendByteList, appendJsonValue } from './values';
import { appendNull } from './write';

/** Some text, and then perhaps a cell. */
@unmanaged
class Piece {
  text: usize;
  textLength: i32;
  form: i32;
  cell: i32;
  sliceStart: i32;
  sliceLength: i32;
  nested: Piece | null;
  next: Piece | null;
}

const text = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** The first piece of the rows that are being written. */
let template: Piece | null = null;

export function jsonCall(opcode: i32): bool {
  if (opcode == Json.SET_JSON_TEMPLATE) {
    openPayload();
    return (template = nextTemplate()) != null;
  }
  if (opcode == Json.START_JSON) clearReply();
  reply.append(inputPointer(), inputLength());
  return replyFits();
}

function nextTemplate(): Piece | null {
  const count = nextInteger();
  const pieces = requestArena.take(count * offsetof<Piece>());
  if (pieces == 0) return null;
  for (let i = 0; i < count; i++) {
    const at = pieces + i * offsetof<Piece>();
    const piece = changetype<Piece>(at);
    if (!nextText(text, requestArena)) return null;
    piece.text = text.pointer;
    piece.textLength = text.length;
    piece.form = nextInteger();
    piece.cell = nextInteger();
    piece.next = changetype<Piece | null>(i + 1 < count ? at + offsetof<Piece>() : 0);
    if (piece.form == Json.BYTE_LIST_CELL) {
      piece.sliceStart = nextInteger();
      piece.sliceLength = nextInteger();
    } else if (piece.form == Json.RELATED_CELL && !(piece.nested = nextTemplate())) return null;
  }
  return changetype<Piece>(pieces);
}

/** Rows of JSON are separated by commas. The brackets around a statement's rows are for TypeScript to add. */
export function addTemplateRow(layout: Layout, position: i32): bool {
  let piece = template;
  if (position > 0 && piece && piece.form != Json.CSV_CELL) reply.push<u8>(COMMA);
  while (piece) {
    reply.append(piece.text, piece.textLength);
    // A template may ask for one large cell many times over.
    if (!((piece.form == Json.NO_CELL || addCell(layout, piece)) && replyFits())) return false;
    piece = piece.next;
  }
  return true;
}

function addCell(layout: Layout, piece: Piece): bool {
  if (<u32>piece.cell >= <u32>layout.count) return misfit();
  const output = layout.output(piece.cell);
  const nested = output.nested;
  if ((nested != null) != (piece.form == Json.RELATED_CELL)) return misfit();
  if (nested) {
    const outer = template;
    template = piece.nested;
    const isDone = addRelated(layout.cell(piece.cell), nested, output.isMany);
    template = outer;
    return isDone;
  }
  if (!convertCell(layout, output)) return false;
  if (piece.form == Json.BYTE_LIST_CELL && converted.kind == Kind.Blob) {
    const start = min(piece.sliceStart, converted.length);
    appendByteList(reply, converted.pointer + start, min(piece.sliceLength, converted.length - start));
  } else if (piece.form == Json.CSV_CELL) appendCsvCell(reply, converted);
  else appendJsonValue(reply, converted, piece.form == Json.STRING_CELL);
  return true;
}

function addRelated(cell: Value, layout: Layout, isMany: bool): bool {
  if (isMany) {
    reply.push<u8>(OPEN_ARRAY);
    if (forEachNestedRow(cell, layout, addTemplateRow) < 0) return false;
    reply.push<u8>(CLOSE_ARRAY);
  } else if (cell.kind == Kind.Null) appendNull(reply);
  else return loadNestedRow(cell, layout) && addTemplateRow(layout, 0);
  return true;
}

function misfit(): bool {
  return fail(Failure.Internal, 'The template does not fit the rows.');
}
