import { CharacterClass, CLASS_BITS } from '../../src/shared/characters';
import { areasEnd } from '../support/areas';
import { isDigit } from '../support/text';
import { RUN_COUNT } from './character-table';

// The linker puts the three lists of character-table.json after the journal, away from the pages that every call uses.

/** The characters beyond ASCII, in runs of one class: the first one's code point, above the bits of the class. */
function runStart(run: i32): u32 {
  return load<u32>(areasEnd() + 4 * run);
}

/** The number that the run's class needs. */
function runDetail(run: i32): i32 {
  return load<i32>(areasEnd() + 4 * (RUN_COUNT + run));
}

const CLASS_MASK: u32 = (1 << CLASS_BITS) - 1;

const FIRST_LEAD: u32 = 0x1100;
const FIRST_VOWEL: u32 = 0x1161;
const FIRST_TAIL: u32 = 0x11a8;
const FIRST_SYLLABLE: u32 = 0xac00;
const LEADS: u32 = 19;
const VOWELS: u32 = 21;
/** Having no tail counts as one. */
const TAILS: u32 = 28;

/** The number that goes with the class that `classOf` last gave. */
export let detail = 0;

/** A capital of ASCII is `Shifted`, like any other. */
export function classOf(point: u32): CharacterClass {
  if (point < 0x80) {
    detail = 0x20;
    if (point - 0x41 < 26) return CharacterClass.Shifted;
    if (point - 0x61 < 26 || isDigit(point)) return CharacterClass.Accentless;
    return point <= 0x20 ? CharacterClass.Space : CharacterClass.Punctuation;
  }
  const key = (point << CLASS_BITS) | CLASS_MASK;
  let run = 0;
  for (let count = RUN_COUNT; count > 1;) {
    const half = count >> 1;
    if (runStart(run + half) <= key) run += half;
    count -= half;
  }
  detail = runDetail(run);
  return runStart(run) & CLASS_MASK;
}

/** 0 after the last character of an expansion. */
export function expansionAt(index: i32): u32 {
  return load<u32>(areasEnd() + 4 * (2 * RUN_COUNT + index));
}

/** The Hangul syllable that two characters make together, or 0. */
export function joinedSyllable(first: u32, second: u32): u32 {
  if (second - FIRST_VOWEL < VOWELS && first - FIRST_LEAD < LEADS)
    return FIRST_SYLLABLE + ((first - FIRST_LEAD) * VOWELS + second - FIRST_VOWEL) * TAILS;
  const syllable = first - FIRST_SYLLABLE;
  const takesTail =
    second - FIRST_TAIL < TAILS - 1 && syllable < LEADS * VOWELS * TAILS && syllable % TAILS == 0;
  return takesTail ? first + second - FIRST_TAIL + 1 : 0;
}
