// The parts of SQL that may hold any character, as SQLite's tokenizer sees them. One that is not closed runs to the end.
export const COMMENT = String.raw`--[^\n]*|/\*[^]*?(?:\*/|$)`;
export const STRING = String.raw`(?:'[^']*'?)+`;
export const QUOTED_NAME = String.raw`(?:"[^"]*"?)+|(?:\x60[^\x60]*\x60?)+|\[[^\]]*\]?`;

const OPAQUE = /* @__PURE__ */ new RegExp(/* @__PURE__ */ [STRING, QUOTED_NAME, COMMENT].join('|'), 'g');

/**
 * The same text with spaces for its comments, and quotes for its strings and quoted names, so that a pattern finds
 * only code in it. In a canister this costs far less than a list of tokens.
 */
export const codeOf = (sql: string): string =>
  sql.replace(OPAQUE, (text) => (text[0] === '-' || text[0] === '/' ? ' ' : "'").repeat(text.length));
