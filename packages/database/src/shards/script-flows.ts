// Follows a script's rows from table to table. It reads the text, since a statement's tables may not exist yet.
import { foldName, keyword, tokenize, type Token } from '#schema/sql';

const WRITES = ['INSERT', 'REPLACE', 'UPDATE', 'DELETE', 'WITH'];
const AFTER_FROM = ['WHERE', 'GROUP', 'WINDOW', 'ORDER', 'LIMIT', 'SELECT', 'VALUES', 'SET', 'RETURNING'];

const isSymbol = (token: Token | undefined, symbol: string): boolean =>
  token?.kind === 'symbol' && token.value === symbol;

/** The table that is named at a place, past any `main.` or `temp.`. */
const nameAt = (tokens: readonly Token[], at: number): string =>
  foldName(tokens[isSymbol(tokens[at + 1], '.') ? at + 2 : at]?.value ?? '');

function statementsOf(script: string): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokenize(script)) {
    if (isSymbol(token, ';')) statements.push([]);
    else statements.at(-1)?.push(token);
  }
  // A trigger's body does not run now.
  let isInTrigger = false;
  return statements.filter((tokens) => {
    const [first, ...next] = tokens.slice(0, 3).map(keyword);
    isInTrigger = first === 'CREATE' ? next.includes('TRIGGER') : isInTrigger && first !== 'END';
    return !isInTrigger;
  });
}

/** Only names that stand where a table does, since a column may be called the same. */
function tablesRead(tokens: readonly Token[], startsWithTable = false): string[] {
  let isInFrom = startsWithTable;
  let isTableNext = startsWithTable;
  return tokens.flatMap((token, at) => {
    const [word, isTable] = [keyword(token), isTableNext];
    const isFrom = word === 'FROM' && keyword(tokens[at - 1]) !== 'DISTINCT';
    isInFrom = isFrom || (isInFrom && !AFTER_FROM.includes(word));
    const isInTable = word === 'IN' && tokens[at + 1]?.kind !== 'group';
    isTableNext = isFrom || isInTable || word === 'JOIN' || (isInFrom && isSymbol(token, ','));
    if (token.kind === 'group') return tablesRead(token.children, isTable);
    return isTable ? nameAt(tokens, at) : [];
  });
}

function tableWritten(tokens: readonly Token[], words: readonly string[]): string | undefined {
  const at = words.findIndex((word) => word === 'INTO' || word === 'UPDATE' || word === 'DELETE');
  if (at < 0) return undefined;
  return nameAt(tokens, at + (words[at] === 'DELETE' ? 2 : words[at + 1] === 'OR' ? 3 : 1));
}

/** For each table, the tables from before the scripts whose rows have had a part in its own. Names are folded. */
export class ScriptFlows {
  readonly #origins = new Map<string, Set<string>>();
  readonly #views = new Map<string, string[]>();

  constructor(tables: readonly string[]) {
    for (const name of tables.map(foldName)) this.#origins.set(name, new Set([name]));
  }

  originsOf(name: string, seen: readonly string[] = []): string[] {
    const behind = seen.includes(name) ? [] : (this.#views.get(name) ?? []);
    return [
      ...(this.#origins.get(name) ?? []),
      ...behind.flatMap((table) => this.originsOf(table, [...seen, name])),
    ];
  }

  follow(script: string): void {
    // Tokens are costly in a canister, and a long list of values needs none.
    if (!/\b(?:from|in|table|view)\b/i.test(script)) return;
    for (const tokens of statementsOf(script)) {
      const words = tokens.map(keyword);
      if (!WRITES.includes(words[0] ?? '')) this.#define(tokens, words);
      else this.#write(tableWritten(tokens, words), tablesRead(tokens));
    }
  }

  #define(tokens: readonly Token[], words: readonly string[]): void {
    const at = words.slice(0, 3).findIndex((word) => word === 'TABLE' || word === 'VIEW');
    if (at < 0) return;
    const [verb] = words;
    const name = nameAt(tokens, at + (words[at + 1] !== 'IF' ? 1 : verb === 'DROP' ? 3 : 4));
    const isRename = verb === 'ALTER' && words.at(-3) === 'RENAME' && words.at(-2) === 'TO';
    if (isRename) this.#write(nameAt(tokens, tokens.length - 1), [name]);
    if (isRename || verb === 'DROP') {
      this.#origins.delete(name);
      this.#views.delete(name);
    } else if (words[at] === 'VIEW') this.#views.set(name, tablesRead(tokens));
    else if (verb === 'CREATE' && words.includes('AS')) this.#write(name, tablesRead(tokens));
  }

  #write(name: string | undefined, read: readonly string[]): void {
    if (name === undefined) return;
    this.#origins.set(name, new Set([name, ...read].flatMap((table) => this.originsOf(table))));
  }
}
