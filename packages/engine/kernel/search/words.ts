// Splits text into words, and folds their case and accents. Indexes store the result, so it is part of the format.
import { CharacterClass } from '../../src/shared/characters';
import { ByteBuffer } from '../support/buffer';
import { isDigit } from '../support/text';
import { codePointAt, isUtf8, putCodePoint, sequenceLength } from '../values/utf8';
import { classOf, detail, expansionAt, joinedSyllable } from './characters';

export enum Form {
  /** What an index holds: `rain 東 京 · 都`. */
  Indexed,
  /** What MATCH takes, a phrase for each word or unspaced run: `"rain" "東 京" "都"`. */
  Terms,
  /** The same, with each phrase open at its end: `"rain*" "東 京*" "都*"`. */
  Prefixes,
}

/** Where a word is, in bytes. */
@unmanaged
export class Span {
  foldedStart: i32;
  start: i32;
  end: i32;
}

export const SPACE: u8 = 0x20;
export const QUOTE: u8 = 0x22;
export const STAR: u8 = 0x2a;
/** Stands for punctuation beside unspaced text, so that no phrase reaches across it. No word can be this. */
const MIDDLE_DOT: u32 = 0xb7;

/** Unicode's bound on the marks of one letter. More than these are not sorted together. */
const MOST_MARKS = 30;
const POINT_BITS = 21;
/** The marks that wait to be written, each with its order above its code point. */
const marks = memory.data(4 * MOST_MARKS, 4);
let markCount = 0;

let out = changetype<ByteBuffer>(0);
let spans: ByteBuffer | null = null;
let form = Form.Indexed;
/** The offset of the character that is being read. */
let position = 0;
/** The last letter and its class, or `Space` before the first. */
let lastLetter: u32 = 0;
let lastClass = CharacterClass.Space;
let isInWord = false;
let sawPunctuation = false;

/** Fills `folded`, and `places`, if given, with a `Span` for each word. Bytes that are not UTF-8 count as spaces. */
export function foldWords(
  text: usize,
  length: i32,
  as: Form,
  folded: ByteBuffer,
  places: ByteBuffer | null = null,
): void {
  out = folded;
  spans = places;
  form = as;
  lastClass = CharacterClass.Space;
  isInWord = sawPunctuation = false;
  out.reserve(length);
  for (position = 0; position < length;) {
    const byte = <u32>load<u8>(text + position);
    let size = 1;
    if ((byte | 0x20) - 0x61 < 26 || isDigit(byte)) {
      // Most text is the rest of a Latin word.
      if (isInWord && lastClass == CharacterClass.Accentless) out.push<u8>((<u8>byte) | 0x20);
      else addLetter(byte | 0x20, CharacterClass.Accentless);
    } else if (byte < 0x80) {
      add(byte);
    } else {
      size = sequenceLength(byte);
      const isValid = size <= length - position && isUtf8(text + position, size);
      add(isValid ? codePointAt(text + position) : SPACE);
      if (!isValid) size = 1;
    }
    position += size;
    if (places && isInWord) endSpan(places);
  }
  writeMarks();
  if (form != Form.Indexed && lastClass != CharacterClass.Space) endTerm();
}

function add(point: u32): void {
  const kind = classOf(point);
  if (kind == CharacterClass.Shifted) {
    add(point + detail);
  } else if (kind == CharacterClass.Expanded) {
    for (let at = detail; expansionAt(at) != 0; at++) add(expansionAt(at));
  } else if (kind == CharacterClass.Mark) {
    if (isInWord && lastClass != CharacterClass.Accentless) addMark(point, detail);
  } else if (kind <= CharacterClass.Punctuation) {
    isInWord = false;
    if (kind == CharacterClass.Punctuation) sawPunctuation = true;
  } else if (kind != CharacterClass.Ignored) {
    addLetter(point, kind);
  }
}

function addLetter(point: u32, kind: CharacterClass): void {
  writeMarks();
  const isUnspaced = kind == CharacterClass.Unspaced || lastClass == CharacterClass.Unspaced;
  if (!isInWord || isUnspaced) {
    startWord(isUnspaced);
  } else if (joinedSyllable(lastLetter, point) != 0 && !out.failed) {
    point = joinedSyllable(lastLetter, point);
    out.length -= 3;
  }
  write(point);
  lastLetter = point;
  lastClass = kind;
}

function startWord(isUnspaced: bool): void {
  const isFirst = lastClass == CharacterClass.Space;
  const startsTerm = form != Form.Indexed && !isInWord;
  if (startsTerm && !isFirst) endTerm();
  if (!isFirst) out.push<u8>(SPACE);
  if (startsTerm) out.push<u8>(QUOTE);
  if (form == Form.Indexed && !isFirst && isUnspaced && sawPunctuation) {
    write(MIDDLE_DOT);
    out.push<u8>(SPACE);
  }
  isInWord = true;
  sawPunctuation = false;
  const places = spans;
  if (!places) return;
  places.push<i32>(out.length);
  places.push<i32>(position);
  places.push<i32>(position);
}

function endSpan(places: ByteBuffer): void {
  if (!places.failed) changetype<Span>(places.data + places.length - offsetof<Span>()).end = position;
}

function endTerm(): void {
  if (form == Form.Prefixes) out.push<u8>(STAR);
  out.push<u8>(QUOTE);
}

/** Marks may be typed in any order, so they are sorted as Unicode's normal forms sort them. */
function addMark(point: u32, order: u32): void {
  lastLetter = 0;
  if (order == 0 || markCount == MOST_MARKS) writeMarks();
  let at = marks + 4 * markCount++;
  for (; at > marks && load<u32>(at - 4) >> POINT_BITS > order; at -= 4) store<u32>(at, load<u32>(at - 4));
  store<u32>(at, (order << POINT_BITS) | point);
}

function writeMarks(): void {
  for (let i = 0; i < markCount; i++) write(load<u32>(marks + 4 * i) & ((1 << POINT_BITS) - 1));
  markCount = 0;
}

function write(point: u32): void {
  if (out.reserve(4)) out.length = <i32>(putCodePoint(out.data + out.length, point) - out.data);
}
