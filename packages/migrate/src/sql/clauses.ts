// Reads and edits one clause of a CREATE TABLE, so that the rest of it stays as it was written.
import { keyword, sourceOf, splitAtCommas, tokenize, type Token } from '#schema/sql';
import { quoteName, sameName } from './names.ts';
import type { Clause, TableSource } from './parse-table.ts';

/** Text to put in place of a run of tokens. */
interface Edit {
  readonly first: Token;
  readonly last: Token;
  readonly text: string;
}

const isDot = (token: Token | undefined): boolean => token?.kind === 'symbol' && token.value === '.';

/** The edits must be in order, and must not overlap. */
function edited({ sql, tokens }: Clause, edits: readonly Edit[]): string {
  const offset = tokens[0]?.start ?? 0;
  return edits.reduceRight(
    (text, edit) => text.slice(0, edit.first.start - offset) + edit.text + text.slice(edit.last.end - offset),
    sql,
  );
}

/** The tokens in the clause's first brackets: an expression, or a list of columns. */
export function bodyOf({ tokens }: Clause): readonly Token[] {
  return tokens.find(({ kind }) => kind === 'group')?.children ?? [];
}

export function hasKeyword({ tokens }: Clause, word: string): boolean {
  return tokens.some((token) => keyword(token) === word);
}

function sourceOfToken({ sql, tokens }: Clause, { start, end }: Token): string {
  const offset = tokens[0]?.start ?? 0;
  return sql.slice(start - offset, end - offset);
}

/** `sql` under the name that `clause` has, if it is a named constraint. */
export function namedAs(clause: Clause | undefined, sql: string): string {
  const [first, name] = clause?.tokens ?? [];
  return clause && name && keyword(first) === 'CONSTRAINT'
    ? `CONSTRAINT ${sourceOfToken(clause, name)} ${sql}`
    : sql;
}

/** The clause with `qty` for each `bins.qty` or `main.bins.qty`, so that it holds under any name of the table. */
export function unqualified(clause: Clause): string {
  const editsIn = (tokens: readonly Token[]): Edit[] =>
    tokens.flatMap((last, i) => {
      if (last.kind === 'group') return editsIn(last.children);
      if (!isDot(tokens[i - 1]) || isDot(tokens[i + 1])) return [];
      const first = tokens[isDot(tokens[i - 3]) ? i - 4 : i - 2] ?? last;
      // After a dot, SQLite takes a string or some keywords for a name. A space keeps the name from joining the next word.
      const space = tokens.some(({ kind, end }) => kind === 'word' && end === first.start) ? ' ' : '';
      const name = last.kind === 'quoted' ? sourceOfToken(clause, last) : quoteName(last.value);
      return [{ first, last, text: space + name + (last.kind === 'string' ? ' ' : '') }];
    });
  return edited(clause, editsIn(clause.tokens));
}

/** The expression of a CHECK, in its brackets, with no table's name in it. */
export function conditionSql(check: Clause): string {
  const tokens = check.tokens.filter(({ kind }) => kind === 'group');
  return unqualified({ ...check, tokens, sql: tokens.map((token) => sourceOfToken(check, token)).join('') });
}

/** What a foreign key clause can say after its target, by the keyword that tells it. */
export type KeyOption = 'DELETE' | 'UPDATE' | 'DEFERRABLE';

/** What a foreign key clause says besides its target and the `replaced` options, such as MATCH. */
export function otherKeyOptions(clause: Clause, replaced: readonly KeyOption[]): string[] {
  const { tokens } = clause;
  const options = tokens
    .slice(tokens.findIndex((token) => keyword(token) === 'REFERENCES') + 2)
    .filter(({ kind }) => kind !== 'group');
  const words = options.map(keyword);
  for (let at = words.length - 1; at >= 0; at--) {
    if (!replaced.includes(words[at] as KeyOption)) continue;
    // DEFERRABLE comes last.
    if (words[at] === 'DEFERRABLE') options.splice(words[at - 1] === 'NOT' ? at - 1 : at);
    else options.splice(at - 1, ['SET', 'NO'].includes(words[at + 1] ?? '') ? 4 : 3);
  }
  return options.map((token) => sourceOfToken(clause, token));
}

/** Each foreign key clause of a table, in order, followed by any DEFERRABLE that stands apart from it. */
export function foreignKeyClauses({ columns, constraints }: TableSource): [Clause, ...Clause[]][] {
  const keys: [Clause, ...Clause[]][] = [];
  for (const clause of [...columns.flatMap(({ clauses }) => clauses), ...constraints]) {
    if (clause.kind === 'foreignKey') keys.push([clause]);
    else if (clause.kind === 'deferral') keys.at(-1)?.push(clause);
  }
  return keys;
}

/** Whether one key's clauses defer it. The last has the say, and any other form of DEFERRABLE does nothing. */
export function isDeferred(clauses: readonly Clause[]): boolean {
  const words = clauses.at(-1)?.tokens.map(keyword).join(' ') ?? '';
  return /(?<!\bNOT )\bDEFERRABLE INITIALLY DEFERRED$/.test(words);
}

/** The condition of a CREATE INDEX statement, with no table's name in it. */
export function indexCondition(sql: string): string | undefined {
  const all = tokenize(sql);
  const tokens = all.slice(all.findIndex(({ kind }) => kind === 'group') + 2);
  return tokens.length === 0 ? undefined : unqualified({ kind: 'check', tokens, sql: sourceOf(sql, tokens) });
}

/** A PRIMARY KEY clause of a column or a table, with or without AUTOINCREMENT. */
export function withAutoIncrement(clause: Clause, isWanted: boolean): string {
  const list = bodyOf(clause);
  const tokens = list.length > 0 ? list : clause.tokens;
  // A key that is DESC is not the rowid, which AUTOINCREMENT needs.
  const unwanted = ['AUTOINCREMENT', ...(isWanted ? ['DESC'] : [])];
  const edits = tokens.flatMap((last, i): Edit[] => {
    const own = i > 0 && unwanted.includes(keyword(last)) ? '' : sourceOfToken(clause, last);
    const added = isWanted && i === tokens.length - 1 ? 'AUTOINCREMENT' : '';
    return [{ first: last, last, text: `${own} ${added}`.trim() }];
  });
  return edited(clause, edits).trimEnd();
}

/** Whether an expression or a list of columns uses the column, and not just a function or a table of the same name. */
export function usesColumn(tokens: readonly Token[], column: string): boolean {
  return splitAtCommas(tokens).some((part) =>
    part.some((token, i) => {
      if (token.kind === 'group') return usesColumn(token.children, column);
      const [before, after] = [part[i - 1], part[i + 1]];
      const isName = token.kind === 'quoted' || token.kind === 'word' || isDot(before);
      if (!isName || !sameName(token.value, column)) return false;
      if (isDot(after) || after?.kind === 'group' || ['COLLATE', 'AS'].includes(keyword(before)))
        return false;
      const followsOperand =
        before !== undefined && before.kind !== 'symbol' && !OPERATOR_WORDS.test(keyword(before));
      return !(followsOperand && ['ASC', 'DESC', 'END'].includes(keyword(token)));
    }),
  );
}

/** After any other word, ASC, DESC and END are keywords, though a column may have those names too. */
const OPERATOR_WORDS = /^(AND|OR|NOT|IS|FROM|BETWEEN|LIKE|GLOB|CASE|WHEN|THEN|ELSE|WHERE)$/;
