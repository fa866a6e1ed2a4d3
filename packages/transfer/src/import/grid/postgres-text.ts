// The text that PostgreSQL's COPY writes, and MySQL's --batch: a tab between values, and escapes in place of quotes.
import { LineError, shown } from '../parsed-row.ts';
import type { GridRow } from './grid-reader.ts';
import type { GridLine } from './header.ts';

const NULL = '\\N';
const END_OF_DATA = '\\.';
const ESCAPE = /\\(0(?!\d)|[^0]|)/g;
const MEANINGS = new Map(
  Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', 0: '\0', '\\': '\\', "'": "'" }),
);

/** The lines after the header, cut at their tabs. */
function* linesOf(pieces: Iterable<string>, header: GridLine): Generator<GridLine> {
  let [line, rest] = [header.line, ''];
  const cut = (text: string): GridLine => ({ line: ++line, texts: text.replace(/\r$/, '').split('\t') });
  for (const piece of pieces) {
    const lines = piece.split('\n');
    lines[0] = rest + (lines[0] ?? '');
    rest = lines.pop() ?? '';
    for (const text of lines) yield cut(text);
  }
  if (rest !== '') yield cut(rest);
}

const isEnd = ({ texts }: GridLine): boolean => texts.length === 1 && texts[0] === END_OF_DATA;
const isWellEscaped = (text: string): boolean =>
  text === NULL || [...text.matchAll(ESCAPE)].every(([, letter = '']) => MEANINGS.has(letter));

/**
 * Whether a file with tabs has escapes. One backslash that starts none shows that it has not, and otherwise a \N shows
 * that it has. With neither, C:\new could be a path or hold a line break, and this throws.
 */
export function hasEscapes(pieces: Iterable<string>, header: GridLine): boolean {
  let isCertain = false;
  let doubtful: LineError | undefined;
  for (const row of linesOf(pieces, header)) {
    const escaped = row.texts.filter((text) => text.includes('\\'));
    isCertain ||= isEnd(row) || escaped.includes(NULL);
    if (isEnd(row) || row.texts.join('') === '') continue;
    if (row.texts.length !== header.texts.length || !escaped.every(isWellEscaped)) return false;
    if (escaped[0] === undefined) continue;
    doubtful ??= new LineError(
      row.line,
      `the backslash in ${shown(escaped[0])} could be an escape, as PostgreSQL and MySQL write them, or itself. Say which with --format postgres or --format csv.`,
    );
  }
  if (doubtful && !isCertain) throw doubtful;
  return isCertain;
}

/** The rows in the text that follows a header. */
export function* postgresRecords(pieces: Iterable<string>, header: GridLine): Generator<GridRow> {
  for (const row of linesOf(pieces, header)) {
    const { line, texts: written } = row;
    if (isEnd(row) || (header.texts.length > 1 && written.length === 1 && written[0] === '')) continue;
    const texts = written.map((text) => {
      if (!text.includes('\\')) return text;
      if (!isWellEscaped(text))
        throw new LineError(line, `${shown(text)} has a backslash that starts no escape.`);
      return text === NULL ? '' : text.replace(ESCAPE, (_, letter: string) => MEANINGS.get(letter) ?? '');
    });
    yield {
      line,
      texts,
      // NULL has its own spelling here, so an empty cell is empty text.
      isMarked: (index) => texts[index]?.trim() === '',
      valueAt: (index) => (written[index] === NULL ? 'null' : undefined),
    };
  }
}
