// The text of SQL: its names and its tokens.
export { codeOf } from './lexemes.ts';
export { FOLDED_INDEX_MARK, foldName, quote, searchName, UNFOLDED_WORD } from './names.ts';
export { keyword, namesIn, sourceOf, splitAtCommas, tokenize, unbracketed, type Token } from './tokens.ts';
