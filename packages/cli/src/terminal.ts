import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import stringWidth from 'string-width';
import { printable, printableLines, type Dialog } from '#transfer';

/** Writes a result, and waits for a slow reader. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** Tells the user something that is no part of the result. */
export function note(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printableLines(text)}\n`);
}

/** Shows how far long work has come: in place on a terminal, and now and then in a log. */
export function progressLine(): (text: string) => void {
  const { stderr } = process;
  let shownAt = Date.now();
  return (text) => {
    if (Date.now() - shownAt < (stderr.isTTY ? 200 : 5000)) return;
    shownAt = Date.now();
    stderr.write(stderr.isTTY ? `\r\x1b[K${text}\r` : `${text}\n`);
  };
}

/** Throws unless the user agrees. `flag` is the way to agree beforehand. */
export async function confirm(warning: string, flag: string): Promise<void> {
  if (!process.stdin.isTTY) throw new Error(`${warning} To go ahead, pass ${flag}.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = once(terminal, 'close').then(() => '');
  const asked = terminal.question(`${printable(warning)} Go ahead? [y/N] `).catch(() => '');
  const answer = await Promise.race([asked, closed]);
  terminal.close();
  if (!/^y(?:es)?$/i.test(answer.trim())) throw new Error('Cancelled. Nothing was changed.');
}

/** Aligned columns, under a heading if there is one. */
export function table(heading: readonly string[] | undefined, rows: readonly (readonly string[])[]): string {
  const lines = [...(heading ? [heading] : []), ...rows].map((row) => row.map(printable));
  const widths = (lines[0] ?? []).map((_, column) =>
    // One long value must not push every row off the screen.
    Math.min(
      64,
      lines.reduce((most, row) => Math.max(most, stringWidth(row[column] ?? '')), 0),
    ),
  );
  if (heading)
    lines.splice(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    );
  const padded = (cell: string, column: number): string =>
    column === widths.length - 1
      ? cell
      : cell + ' '.repeat(Math.max(0, (widths[column] ?? 0) - stringWidth(cell)));
  return lines.map((row) => `${row.map(padded).join('  ')}\n`).join('');
}

/** A result for `--json`. A bigint is text, which no reader rounds. */
export function jsonText(value: unknown): string {
  const text = JSON.stringify(
    value,
    function (this: Record<string, unknown>, key, each: unknown) {
      const original = this[key] as { toText?: () => string } | null | undefined;
      return typeof each === 'bigint' ? String(each) : (original?.toText?.() ?? each);
    },
    2,
  );
  return `${printableLines(text)}\n`;
}

export const TERMINAL: Dialog = { note, progress: progressLine, confirm };
