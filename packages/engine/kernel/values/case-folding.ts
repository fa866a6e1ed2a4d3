// Unicode's case folding. Unlike a search's folding, it keeps accents, punctuation and normal forms apart.
import { ByteBuffer } from '../support/buffer';
import { EXPANSION_COUNT, EXPANSIONS, SHIFT_COUNT, SHIFTS } from './case-table';
import { codePointAt, isUtf8, putCodePoint, sequenceLength } from './utf8';

const ENTRY_BYTES = 16;
/** No character's folding takes more than three times its bytes. */
const MOST_GROWTH = 3;

/** With `expands`, a character may become several, as ß becomes ss. In bytes that are not UTF-8, only ASCII is folded. */
export function foldCase(text: usize, length: i32, expands: bool, out: ByteBuffer): void {
  const end = text + length;
  const isAsciiOnly = !isUtf8(text, length);
  if (!out.reserve(MOST_GROWTH * length)) return;
  let to = out.data + out.length;
  for (let at = text; at < end;) {
    const byte = <u32>load<u8>(at);
    if (byte < 0x80 || isAsciiOnly) {
      store<u8>(to++, byte - 0x41 < 26 ? byte + 0x20 : byte);
      at++;
      continue;
    }
    const point = shifted(codePointAt(at));
    to = expands ? putExpanded(to, point) : putCodePoint(to, point);
    at += sequenceLength(byte);
  }
  out.length = <i32>(to - out.data);
}

/** The last entry that starts at or before `point`, or else the first. */
function entryOf(table: usize, count: i32, point: u32): usize {
  let entry = table;
  while (count > 1) {
    const half = count >> 1;
    if (load<u32>(entry + ENTRY_BYTES * half) <= point) entry += ENTRY_BYTES * half;
    count -= half;
  }
  return entry;
}

function shifted(point: u32): u32 {
  const run = entryOf(SHIFTS, SHIFT_COUNT, point);
  const first = load<u32>(run);
  const isInRun = point >= first && point <= load<u32>(run, 4) && (point - first) % load<u32>(run, 8) == 0;
  return isInRun ? point + load<u32>(run, 12) : point;
}

function putExpanded(to: usize, point: u32): usize {
  const entry = entryOf(EXPANSIONS, EXPANSION_COUNT, point);
  if (load<u32>(entry) != point) return putCodePoint(to, point);
  for (let part = entry + 4; part < entry + ENTRY_BYTES && load<u32>(part) != 0; part += 4)
    to = putCodePoint(to, load<u32>(part));
  return to;
}
