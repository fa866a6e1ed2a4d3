/** The field of a row that holds its cursor. */
export const CURSOR_FIELD = '_cursor';

/** The field of an update request that holds its filter. */
export const WHERE_FIELD = 'where_clause';

declare const unescape: (text: string) => string;

/** The number that Candid sends in place of a name. */
export function fieldHash(name: string): number {
  const utf8 = unescape(encodeURIComponent(name));
  let hash = 0;
  for (let at = 0; at < utf8.length; at++) hash = (hash * 223 + utf8.charCodeAt(at)) >>> 0;
  return hash;
}
