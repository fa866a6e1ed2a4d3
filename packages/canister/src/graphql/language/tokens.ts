// A regular expression finds each token, since a loop over the characters would cost far more in a canister.
import { KINDS } from '#schema';

/**
 * What is ignored, and then a name, a block string, a string, a number, a spread, any other character, or the end. A
 * string matches even without its end, and a number with what follows it, so that nothing is read twice.
 */
export const TOKEN =
  /(?:[\t\n\r ,\ufeff]+|#[^\n\r]*)*([_A-Za-z]\w*|"""(?:\\"""|(?!""")[^])*(?:""")?|"(?:[^"\\\n\r]+|\\[^\n\r])*"?|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?[\w.]?|\.\.\.|[^]|$)/y;

const linesOf = (text: string): string[] => text.replaceAll('\r\n', '\n').replaceAll('\r', '\n').split('\n');

export function locationOf(source: string, offset: number): { line: number; column: number } {
  const lines = linesOf(source.slice(0, offset));
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

export const isName = (token: string): boolean =>
  (token >= 'a' && token < '{') || (token >= 'A' && token < '[') || token.startsWith('_');

export function numberKind(token: string): 'Int' | 'Float' | undefined {
  const match = /^-?(?:0|[1-9]\d*)((?:\.\d+)?(?:[eE][+-]?\d+)?)$/.exec(token);
  return match ? (match[1] ? 'Float' : 'Int') : undefined;
}

/** Undefined if the string has no end, or a bad escape. */
export function stringValue(token: string): string | undefined {
  if (token.startsWith('"""')) return blockValue(token);
  if (token.length < 2 || !token.endsWith('"')) return undefined;
  const body = token.slice(1, -1);
  if (!body.includes('\\')) return body;
  return KINDS.text.accept(parsed(token) ?? parsed(token.replace(NOT_IN_JSON, inJson)));
}

/** What a GraphQL string may have and a JSON string may not. Other escapes match so that they are passed over. */
const NOT_IN_JSON = /\\u\{([\dA-Fa-f]{1,8})\}|\\[^]|[^ -\uffff]/g;

function inJson(match: string, digits?: string): string {
  if (digits === undefined) return match.length > 1 ? match : JSON.stringify(match).slice(1, -1);
  const point = parseInt(digits, 16);
  const isCharacter = point < 0xd800 || (point > 0xdfff && point <= 0x10ffff);
  return isCharacter ? JSON.stringify(String.fromCodePoint(point)).slice(1, -1) : match;
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

function blockValue(token: string): string | undefined {
  const parts = token.slice(3).split('\\"""');
  if (!parts.at(-1)?.endsWith('"""')) return undefined;
  const lines = linesOf(parts.join('"""').slice(0, -3));
  const indents = lines.map((line) => line.search(/[^\t ]/));
  const common = indents.reduce(
    (least, indent, index) => (index > 0 && indent >= 0 ? Math.min(least, indent) : least),
    token.length,
  );
  const hasText = indents.map((indent) => indent >= 0);
  return lines
    .map((line, index) => (index === 0 ? line : line.slice(common)))
    .slice(Math.max(hasText.indexOf(true), 0), hasText.lastIndexOf(true) + 1)
    .join('\n');
}
