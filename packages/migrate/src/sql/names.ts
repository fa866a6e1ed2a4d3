import type { SqlValue } from '#engine';
import { foldName, quote, tokenize, unbracketed, type Token } from '#schema/sql';

const KEYWORDS = new Set(
  `abort action add after all alter always analyze and as asc attach autoincrement before begin between by cascade
  case cast check collate column commit conflict constraint create cross current current_date current_time
  current_timestamp database default deferrable deferred delete desc detach distinct do drop each else end escape
  except exclude exclusive exists explain fail false filter first following for foreign from full generated glob
  group groups having if ignore immediate in index indexed initially inner insert instead intersect into is isnull
  join key last left like limit match materialized natural no not nothing notnull null nulls of offset on or order
  others outer over partition plan pragma preceding primary query raise range recursive references regexp reindex
  release rename replace restrict returning right rollback row rows savepoint select set table temp temporary then
  ties to transaction trigger true unbounded union unique update using vacuum values view virtual when where
  window with within without`.split(/\s+/),
);

/** A name as SQL, quoted only where it must be. */
export function quoteName(name: string): string {
  const isPlain = /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name.toLowerCase());
  return isPlain ? name : quote(name);
}

export function nameList(names: readonly string[]): string {
  return names.map(quoteName).join(', ');
}

export function sameName(a: string, b: string): boolean {
  return foldName(a) === foldName(b);
}

export function includesName(names: readonly string[], name: string): boolean {
  return names.some((other) => sameName(other, name));
}

/** The same names, in any order. */
export function sameNames(a: readonly string[], b: readonly string[]): boolean {
  return a.every((name) => includesName(b, name)) && b.every((name) => includesName(a, name));
}

export function findNamed<Item extends { readonly name: string }>(
  items: readonly Item[],
  name: string,
): Item | undefined {
  return items.find((item) => sameName(item.name, name));
}

export function mentions(tokens: readonly Token[], name: string): boolean {
  return tokens.some((token) => {
    if (token.kind === 'group') return mentions(token.children, name);
    return (token.kind === 'quoted' || token.kind === 'word') && sameName(token.value, name);
  });
}

/** Equal but for spaces, comments, letter case, the quoting of names and outer brackets. */
export function sameExpression(a: string, b: string): boolean {
  const shape = (tokens: readonly Token[]): unknown[] =>
    tokens.map(({ kind, value, children }) =>
      kind === 'group' ? shape(children) : kind === 'string' ? `'${value}` : foldName(value),
    );
  const [left, right] = [a, b].map((sql) => JSON.stringify(shape(unbracketed(tokenize(sql)))));
  return left === right;
}

export function literalSql(value: SqlValue): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `x'${Buffer.from(value).toString('hex')}'`;
  if (typeof value !== 'string') return String(value).replace('Infinity', '9e999');
  // Written as bytes, since a build turns a migration's CR into LF, and SQLite stops reading at a NUL.
  if (/[\0\r]/.test(value)) return `(CAST(${literalSql(Buffer.from(value))} AS TEXT))`;
  return `'${value.replaceAll("'", "''")}'`;
}
