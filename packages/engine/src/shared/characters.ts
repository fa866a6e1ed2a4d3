/** What a character is to a search. The kernel's table of characters holds these numbers. */
export enum CharacterClass {
  Space,
  Punctuation,
  /** Invisible, as a soft hyphen is. It neither counts nor ends a word. */
  Ignored,
  /** A Latin or Greek letter, or an ASCII digit. The marks that follow it are dropped. */
  Accentless,
  /** A letter or a digit that keeps its marks. */
  Letter,
  /** A letter of a script that has no spaces between words. With its marks, it is indexed by itself. */
  Unspaced,
  /** Its detail is its place in Unicode's order of marks, or 0 if it never changes places. */
  Mark,
  /** It folds to one other character, which its detail gives the distance to. */
  Shifted,
  /** It folds to several characters, and its detail says where they are listed. */
  Expanded,
}

export const CLASS_BITS = 4;
