import { badRequest, quoted } from './messages.ts';

export type Parameter = readonly [name: string, value: string];

function decoded(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    return badRequest(`${quoted(text)} is not percent-encoded UTF-8. Write a percent sign as %25.`);
  }
}

/** The parameters of a URL, in order. */
export function parametersOf(query: string): Parameter[] {
  return query
    .split('&')
    .filter((pair) => pair !== '')
    .map((pair) => {
      const [name, value = ''] = cutAt(pair, '=');
      return [decoded(name), decoded(value)];
    });
}

/** The text before the first `mark`, and the text after it if there is one. */
export function cutAt(text: string, mark: string): [before: string, after: string | undefined] {
  const at = text.indexOf(mark);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + mark.length)];
}
