/** An SQL identifier, whatever characters it has. */
export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** SQLite ignores the case of ASCII letters in names, and of no others. */
export const foldName = (name: string): string => name.replace(/[A-Z]+/g, (upper) => upper.toLowerCase());

/** The stored name of a table's full-text index. */
export const searchName = (table: string): string => `${table}_search`;

/** In the definition of a full-text index, it says that the index holds folded words. */
export const FOLDED_INDEX_MARK = '/* cistern: words */';

/** The word that another SQLite adds to the text that it indexes, since it cannot fold it. No search can name it. */
export const UNFOLDED_WORD = '¶unfolded';
