// Cuts a text into the parts that a search matches and those between. It reads no index, so no other row has a say.
import { CLOSE_ARRAY, OPEN_ARRAY } from '../json/syntax';
import { appendString } from '../json/write';
import { ByteBuffer } from '../support/buffer';
import { foldWords, Form, QUOTE, SPACE, Span, STAR } from './words';

const SPAN_BYTES = offsetof<Span>();

const folded = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const spans = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** Writes `[{"text":…,"isMatch":…},…]`. `terms` is a search in the form `Terms` or `Prefixes`. */
export function writeParts(out: ByteBuffer, text: usize, length: i32, terms: usize, termsLength: i32): void {
  foldWords(text, length, Form.Indexed, folded, spans);
  // So that the last word ends as the others do.
  folded.push<u8>(SPACE);
  if (folded.failed || spans.failed) out.failed = true;
  const spansEnd = out.failed ? spans.data : spans.data + spans.length;

  out.push<u8>(OPEN_ARRAY);
  // The match that is still growing. All before it has been written.
  let start = 0;
  let end = 0;
  for (let at = spans.data; at < spansEnd; at += SPAN_BYTES) {
    const word = changetype<Span>(at);
    const foldedEnd = word.foldedStart + longestMatch(word.foldedStart, terms, terms + termsLength);
    if (foldedEnd == word.foldedStart) continue;
    if (word.start > end) {
      writePart(out, text, start, end, true);
      writePart(out, text, end, word.start, false);
      start = word.start;
    }
    for (let next = at; next < spansEnd && changetype<Span>(next).foldedStart < foldedEnd; next += SPAN_BYTES)
      end = max(end, changetype<Span>(next).end);
  }
  writePart(out, text, start, end, true);
  writePart(out, text, end, length, false);
  out.push<u8>(CLOSE_ARRAY);
  folded.clear();
  spans.clear();
}

/** The length of the longest term that stands at this offset of the folded text, or 0. */
function longestMatch(offset: i32, terms: usize, termsEnd: usize): i32 {
  const word = folded.data + offset;
  let longest = 0;
  for (let term = terms + 1; term < termsEnd;) {
    let length = 0;
    while (term + length < termsEnd && load<u8>(term + length) != QUOTE) length++;
    const isPrefix = load<u8>(term + length - 1) == STAR;
    const size = length - <i32>isPrefix;
    const isHere = size > longest && size < folded.length - offset && memory.compare(word, term, size) == 0;
    if (isHere && (isPrefix || load<u8>(word + size) == SPACE)) longest = size;
    // Past the closing quote, a space and the next opening quote.
    term += length + 3;
  }
  return longest;
}

function writePart(out: ByteBuffer, text: usize, start: i32, end: i32, isMatch: bool): void {
  if (start == end) return;
  out.appendAscii(start == 0 ? '{"text":' : ',{"text":');
  appendString(out, text + start, end - start);
  out.appendAscii(isMatch ? ',"isMatch":true}' : ',"isMatch":false}');
}
