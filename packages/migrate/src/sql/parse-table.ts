import { keyword, sourceOf, splitAtCommas, tokenize, type Token } from '#schema/sql';

const CLAUSE_KINDS = {
  PRIMARY: 'primaryKey',
  NOT: 'nullability',
  NULL: 'nullability',
  UNIQUE: 'unique',
  CHECK: 'check',
  DEFAULT: 'default',
  COLLATE: 'collate',
  REFERENCES: 'foreignKey',
  FOREIGN: 'foreignKey',
  GENERATED: 'computed',
  AS: 'computed',
  // Only when another clause stands between it and its foreign key. Otherwise it is a part of that.
  DEFERRABLE: 'deferral',
} as const;

export type ClauseKind = (typeof CLAUSE_KINDS)[keyof typeof CLAUSE_KINDS];

/** One constraint of a column or a table, with its name if it has one. */
export interface Clause {
  readonly kind: ClauseKind;
  readonly sql: string;
  readonly tokens: readonly Token[];
}

export interface ColumnSource {
  readonly name: string;
  /** The declared type, as written. */
  readonly type: string;
  readonly clauses: readonly Clause[];
  /** All that follows the name, comments included. */
  readonly definition: string;
}

export interface TableSource {
  readonly columns: readonly ColumnSource[];
  readonly constraints: readonly Clause[];
}

const TABLE_CONSTRAINTS = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];

/** The parts of a CREATE TABLE statement. SQLite's pragmas leave out checks, collations and expressions. */
export function parseTable(sql: string): TableSource {
  const body = tokenize(sql).find((token) => token.kind === 'group');
  const parts = splitAtCommas(body?.children ?? []);
  const columns: ColumnSource[] = [];
  const constraints: Clause[] = [];
  parts.forEach((part, i) => {
    const [name, ...rest] = part;
    if (name === undefined) return;
    if (TABLE_CONSTRAINTS.includes(keyword(name))) {
      constraints.push(...splitClauses(sql, part).clauses);
      return;
    }
    const { leading, clauses } = splitClauses(sql, rest);
    const definition = sql.slice(name.end, parts[i + 1]?.[0]?.start ?? body?.end);
    columns.push({ name: name.value, type: sourceOf(sql, leading), clauses, definition });
  });
  return { columns, constraints };
}

function splitClauses(sql: string, tokens: readonly Token[]): { leading: Token[]; clauses: Clause[] } {
  const leading: Token[] = [];
  const parts: { kind: ClauseKind | undefined; tokens: Token[] }[] = [];
  tokens.forEach((token, i) => {
    const word = keyword(token);
    const current = parts.at(-1);
    const opening = word === 'NOT' && keyword(tokens[i + 1]) === 'DEFERRABLE' ? 'DEFERRABLE' : word;
    const isPartOfKey = opening === 'DEFERRABLE' && current?.kind === 'foreignKey';
    const kind = isPartOfKey || continuesClause(tokens, i) ? undefined : clauseKind(opening);
    if (current !== undefined && current.kind === undefined) current.kind = kind;
    else if (kind !== undefined || word === 'CONSTRAINT') parts.push({ kind, tokens: [] });
    (parts.at(-1)?.tokens ?? leading).push(token);
  });
  const clauses = parts.flatMap(({ kind, tokens: own }) =>
    kind === undefined ? [] : [{ kind, sql: sourceOf(sql, own), tokens: own }],
  );
  return { leading, clauses };
}

function clauseKind(word: string): ClauseKind | undefined {
  return Object.hasOwn(CLAUSE_KINDS, word) ? CLAUSE_KINDS[word as keyof typeof CLAUSE_KINDS] : undefined;
}

/** True for a keyword that could start a clause, but here belongs to the one before. */
function continuesClause(tokens: readonly Token[], i: number): boolean {
  const [word, before] = [keyword(tokens[i]), keyword(tokens[i - 1])];
  if (before === 'DEFAULT') return keyword(tokens[i - 2]) !== 'SET';
  if (['NOT', 'SET', 'ALWAYS', 'CONSTRAINT', 'REFERENCES'].includes(before)) return true;
  return word === 'REFERENCES' && keyword(tokens[i - 3]) === 'FOREIGN';
}
