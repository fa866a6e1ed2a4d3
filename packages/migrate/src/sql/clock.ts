import { foldName, splitAtCommas, tokenize, unbracketed, type Token } from '#schema/sql';

const TIME_FUNCTIONS = ['date', 'time', 'datetime', 'julianday', 'unixepoch', 'strftime', 'timediff'];
const CLOCK_WORDS = ['now', 'localtime', 'utc'];
/** As a function's time these mean now. After it, they only ask for fractions of a second. */
const PRECISE_NOW = ['subsec', 'subsecond'];

function textOf(argument: readonly Token[]): string {
  const [first, ...others] = unbracketed(argument);
  return first?.kind === 'string' && others.length === 0 ? foldName(first.value) : '';
}

function readsClock(name: string, group: Token): boolean {
  if (!TIME_FUNCTIONS.includes(name)) return false;
  const [time = [], ...modifiers] = splitAtCommas(group.children).slice(name === 'strftime' ? 1 : 0);
  if (time.length === 0 || PRECISE_NOW.includes(textOf(time))) return true;
  return [time, ...modifiers].some((argument) => CLOCK_WORDS.includes(textOf(argument)));
}

/**
 * The first call in an expression that depends on the clock or the time zone, such as `date('now')`.
 * SQLite accepts one in an index or a computed column, and then refuses every row that reaches it.
 */
export function clockCallIn(sql: string, tokens: readonly Token[] = tokenize(sql)): string | undefined {
  for (const [index, token] of tokens.entries()) {
    if (token.kind !== 'group') continue;
    const name = tokens[index - 1];
    if (name && readsClock(foldName(name.value), token)) return sql.slice(name.start, token.end);
    const inner = clockCallIn(sql, token.children);
    if (inner !== undefined) return inner;
  }
  return undefined;
}
