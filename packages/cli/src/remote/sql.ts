import { createInterface } from 'node:readline';
import type { Messenger } from '#client';
import { hasCode, messageOf, type Literal } from '#schema';
import { codeOf } from '#schema/sql';
import {
  cellText,
  counted,
  Identifiers,
  jsonRow,
  SQL_EXECUTE,
  SQL_QUERY,
  startsAsWrite,
  type WireOutcome,
} from '#transfer';
import { note, print, table } from '../terminal.ts';
import { HELP, runDotCommand } from './dot-commands.ts';

export interface SqlOutput {
  readonly json?: boolean;
  /** Principals and UUIDs are given and printed as the blobs that are stored. */
  readonly raw?: boolean;
}

export interface SqlSession extends SqlOutput {
  /** Reads in place of the canister's `sql_query`. No statement may then write. */
  query?: (request: object) => Promise<WireOutcome>;
  afterWrite?: () => Promise<void>;
}

const isBlank = (sql: string): boolean => codeOf(sql).trim() === '';

/** The statements that a semicolon has ended, and the text after them. */
function splitStatements(text: string): { statements: string[]; rest: string } {
  const statements: string[] = [];
  let start = 0;
  for (const { index } of codeOf(text).matchAll(/;/g)) {
    statements.push(text.slice(start, index));
    start = index + 1;
  }
  return { statements: statements.filter((sql) => !isBlank(sql)), rest: text.slice(start) };
}

/** SQLite takes any number for less than any text, so `price * 2 < ?` would match every row if 5 were bound as text. */
function parameter(value: string): Literal {
  const isInteger = /^(?:0|-?[1-9]\d*)$/.test(value);
  if (isInteger && BigInt.asIntN(64, BigInt(value)) === BigInt(value))
    return { kind: 'int64', value: BigInt(value) };
  const isFraction = /^-?(?:0|[1-9]\d*)\.\d+$/.test(value);
  // A text column would store the number's own spelling, so "1.50" stays text.
  return isFraction &&
    value.length <= 16 &&
    String(Number(value)) === value &&
    Math.abs(Number(value)) >= 1e-4
    ? { kind: 'float', value: Number(value) }
    : { kind: 'text', value };
}

async function send(
  messenger: Messenger,
  sql: string,
  values: readonly string[],
  query: SqlSession['query'],
): Promise<WireOutcome & { wrote: boolean }> {
  const request = { sql, params: values.map(parameter) };
  const isWrite = startsAsWrite(sql);
  if (query && isWrite)
    throw new Error(
      '--each-shard only reads. Write to a sharded table with the client, which names the tenant.',
    );
  if (query) return { ...(await query(request)), wrote: false };
  if (!isWrite) {
    try {
      return { ...(await messenger.call(SQL_QUERY, request)), wrote: false };
    } catch (error) {
      // A WITH can lead to a write, and the canister then names the method to use.
      if (!hasCode(error, 'INVALID_QUERY') || !error.message.includes(SQL_EXECUTE.name)) throw error;
    }
  }
  return { ...(await messenger.call(SQL_EXECUTE, request)), wrote: true };
}

export async function runStatement(
  messenger: Messenger,
  sql: string,
  values: readonly string[],
  { json, raw, query, afterWrite }: SqlSession,
): Promise<void> {
  if (sql.startsWith('.')) return runDotCommand(messenger, sql.trim());
  const identifiers = raw ? undefined : new Identifiers(messenger, sql, note);
  const outcome = await send(messenger, (await identifiers?.storedSql(values)) ?? sql, values, query);
  const { columns, count, wrote } = outcome;
  const rows = (await identifiers?.readableRows(outcome)) ?? outcome.rows;
  const names = columns.map(({ name }) => name);
  if (json)
    await print(`[${rows.map((row) => `\n${jsonRow(distinct(names), row, 'numbers')}`).join(',')}\n]\n`);
  else if (names.length > 0)
    await print(
      table(
        names,
        rows.map((row) => row.map((cell) => cellText(cell) ?? 'NULL')),
      ),
    );
  if (wrote) note(`${counted(Number(count), 'row')} changed`);
  if (wrote && count > 0n) await afterWrite?.();
}

/** In a JSON object, a second column of one name would hide the first. */
function distinct(names: readonly string[]): string[] {
  return names.map((name, index) => (names.indexOf(name) === index ? name : `${name}:${index + 1}`));
}

/** Runs the statements of standard input. A script stops at its first error; a person can go on. */
export async function runShell(messenger: Messenger, output: SqlSession): Promise<void> {
  const interactive = process.stdin.isTTY;
  const lines = createInterface({
    input: process.stdin,
    output: interactive ? process.stderr : undefined,
    crlfDelay: Infinity,
  });
  const attempt = (work: Promise<void>, line: number): Promise<void> =>
    work.catch((cause: unknown) => {
      if (!interactive)
        throw new Error(
          `The statement that ends on line ${line} failed, and none after it ran. ${messageOf(cause)}`,
          { cause },
        );
      note(`error: ${messageOf(cause)}`);
    });
  let [pending, number, isOpen] = ['', 0, true];
  lines.once('close', () => (isOpen = false));
  const prompt = (): void => {
    lines.setPrompt(isBlank(pending) ? 'cistern> ' : '     ... ');
    if (interactive && isOpen) lines.prompt();
  };

  if (interactive) note(HELP);
  prompt();
  try {
    for await (const line of lines) {
      number++;
      if (isBlank(pending) && !pending.includes('/*') && line.startsWith('.')) {
        if (/^\.(?:exit|quit)\b/.test(line)) return;
        await attempt(runDotCommand(messenger, line.trim()), number);
      } else {
        const { statements, rest } = line.includes(';')
          ? splitStatements(`${pending}${line}\n`)
          : { statements: [], rest: `${pending}${line}\n` };
        for (const sql of statements) await attempt(runStatement(messenger, sql, [], output), number);
        pending = isBlank(rest) && !rest.includes('/*') ? '' : rest;
      }
      prompt();
    }
    // Someone who leaves in the middle of a DELETE does not mean to run it.
    if (!interactive && !isBlank(pending))
      await attempt(runStatement(messenger, pending, [], output), number);
  } finally {
    lines.close();
  }
}
