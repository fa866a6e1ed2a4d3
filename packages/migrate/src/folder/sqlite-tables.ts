import { codeOf } from '#schema/sql';

/** `.schema` lists the tables that SQLite makes for itself, and `.dump` fills one that this build of it does not have. */
const STATEMENT =
  /\b(?:CREATE\s+TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?["'`[]?sqlite_(?:sequence|stat\d)|INSERT\s+INTO\s+["'`[]?sqlite_stat[234](?=["'`\]]?\s+VALUES))\b/gi;

/** The script less the statements about SQLite's own tables that SQLite would refuse. Every line keeps its number. */
export function withoutSqliteTables(script: string): string {
  const starts = [...script.matchAll(STATEMENT)].map(({ index }) => index);
  if (starts.length === 0) return script;
  const code = codeOf(script);
  let [kept, end] = ['', 0];
  for (const start of starts) {
    if (start < end || code[start] !== script[start]) continue;
    // Each such statement ends with its first closing bracket.
    const length = Math.max(code.indexOf(')', start) + 1 - start, 0);
    kept += script.slice(end, start) + script.slice(start, start + length).replace(/[^\n]/g, '');
    end = start + length;
  }
  return kept + script.slice(end);
}
