import { COMMENT, QUOTED_NAME, STRING } from './lexemes.ts';
import { foldName } from './names.ts';

/** A token of SQL, or a whole bracketed group. Comments and spaces are left out. */
export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'blob' | 'number' | 'symbol' | 'group';
  /** Without its quotes. */
  readonly value: string;
  readonly start: number;
  readonly end: number;
  readonly children: readonly Token[];
}

const TOKEN = new RegExp(
  [
    String.raw`(?<space>[ \t\n\f\r\uFEFF]+|${COMMENT})`,
    String.raw`(?<blob>[xX]'[^']*')`,
    `(?<string>${STRING})`,
    `(?<quoted>${QUOTED_NAME})`,
    String.raw`(?<number>0[xX][\da-fA-F_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?\d[\d_]*)?)`,
    String.raw`(?<word>[\w$\u0080-\uFFFF]+)`,
    String.raw`(?<symbol>[^])`,
  ].join('|'),
  'g',
);
const KINDS = ['blob', 'string', 'quoted', 'number', 'word', 'symbol'] as const;

/** Splits SQL that SQLite has accepted, so its brackets match. */
export function tokenize(sql: string): Token[] {
  const outer: { start: number; tokens: Token[] }[] = [];
  let tokens: Token[] = [];
  for (const match of sql.matchAll(TOKEN)) {
    const kind = KINDS.find((name) => match.groups?.[name] !== undefined);
    if (kind === undefined) continue;
    const [text] = match;
    const end = match.index + text.length;
    const closed = text === ')' ? outer.pop() : undefined;
    if (text === '(') {
      outer.push({ start: match.index, tokens });
      tokens = [];
    } else if (closed !== undefined) {
      closed.tokens.push({ kind: 'group', value: '', start: closed.start, end, children: tokens });
      tokens = closed.tokens;
    } else {
      const value = kind === 'string' || kind === 'quoted' ? unquote(text) : text;
      tokens.push({ kind, value, start: match.index, end, children: [] });
    }
  }
  return tokens;
}

function unquote(text: string): string {
  const quote = text.charAt(0);
  return quote === '[' ? text.slice(1, -1) : text.slice(1, -1).replaceAll(quote + quote, quote);
}

/** The token in upper case if it could be a keyword, else ''. */
export function keyword(token: Token | undefined): string {
  return token?.kind === 'word' ? token.value.toUpperCase() : '';
}

export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.kind === 'symbol' && token.value === ',') parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

export function sourceOf(sql: string, tokens: readonly Token[]): string {
  return sql.slice(tokens[0]?.start ?? 0, tokens.at(-1)?.end ?? 0);
}

/** The tokens of an expression, without the brackets around the whole of it. */
export function unbracketed(tokens: readonly Token[]): readonly Token[] {
  const [first] = tokens;
  return tokens.length === 1 && first?.kind === 'group' ? unbracketed(first.children) : tokens;
}

/** Every name in an expression, folded, other than those of functions. Some may be keywords. */
export function namesIn(sql: string): string[] {
  const within = (tokens: readonly Token[]): string[] =>
    tokens.flatMap(({ kind, value, children }, index) => {
      const isName = (kind === 'word' || kind === 'quoted') && tokens[index + 1]?.kind !== 'group';
      return isName ? [foldName(value)] : within(children);
    });
  return within(tokenize(sql));
}
