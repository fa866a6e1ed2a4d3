// Follows tables' rows through migration scripts, to tell a table that is rebuilt or renamed from a new one that only
// has an old one's name.
import { codeOf, foldName, keyword, tokenize, type Token } from '#schema/sql';

/** Whether the table that is now stored as `present` is the one that was stored as `former`, or was filled from it. */
export type Lineage = (present: string, former: string) => boolean;

const MAY_FREE_A_NAME = /drop|rename/i;
/** A script may hold megabytes of rows, so only statements like these are split into tokens. */
const MOVES_ROWS =
  /^\s*(?:(?:drop|alter)\s+table\b|(?:insert|replace|with|create\s+(?:temp\w*\s+)?table)\b[^]*\bselect\b)/i;

export function lineageOf(scripts: readonly string[]): Lineage {
  const origins = new Map<string, readonly string[]>();
  const originsOf = (name: string): readonly string[] => origins.get(name) ?? [name];
  if (!scripts.some((script) => MAY_FREE_A_NAME.test(script))) scripts = [];

  for (const tokens of scripts.flatMap(statementsThatMoveRows)) {
    const words = tokens.map(keyword);
    const verb = words.find(Boolean);
    const at =
      verb === 'DROP' || verb === 'ALTER' || verb === 'CREATE'
        ? words.indexOf('TABLE')
        : words.indexOf('INTO');
    const table = nameAfter(tokens, words[at + 1] === 'IF' ? words.indexOf('EXISTS') : at);
    if (verb === 'DROP') origins.set(table, []);
    else if (verb !== 'ALTER')
      origins.set(table, [...new Set([table, ...sourcesIn(tokens)].flatMap(originsOf))]);
    else if (words.at(-3) === 'RENAME' && words.at(-2) === 'TO') {
      const moved = originsOf(table);
      origins.set(table, []).set(nameAfter(tokens, tokens.length - 2), moved);
    }
  }
  return (present, former) => originsOf(foldName(present)).includes(foldName(former));
}

function statementsThatMoveRows(script: string): Token[][] {
  const statements: Token[][] = [];
  let start = 0;
  for (const code of codeOf(script).split(';')) {
    if (MOVES_ROWS.test(code)) statements.push(tokenize(script.slice(start, start + code.length)));
    start += code.length + 1;
  }
  return statements;
}

/** Without the `main.` or `temp.` before it. */
function nameAfter(tokens: readonly Token[], index: number): string {
  const hasSchema = tokens[index + 2]?.kind === 'symbol' && tokens[index + 2]?.value === '.';
  return foldName(tokens[index + (hasSchema ? 3 : 1)]?.value ?? '');
}

function sourcesIn(tokens: readonly Token[]): string[] {
  return tokens.flatMap((token, index) =>
    ['FROM', 'JOIN'].includes(keyword(token)) ? [nameAfter(tokens, index)] : sourcesIn(token.children),
  );
}
