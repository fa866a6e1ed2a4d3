// The commands of the SQL shell that are not SQL.
import { describe, type Messenger, type TableInfo } from '#client';
import { hasCode } from '#schema';
import { foldName, keyword, tokenize } from '#schema/sql';
import { printableLines, SCHEMA_SQL } from '#transfer';
import { note, print, table } from '../terminal.ts';

export const HELP =
  'End a statement with a semicolon. .tables lists the tables, .schema [TABLE] shows their SQL, and .exit or Ctrl-D leaves.';

export async function runDotCommand(messenger: Messenger, line: string): Promise<void> {
  const [, command, argument] = /^(\S+?)(?:\s+(.+?))?\s*;?$/.exec(line) ?? [];
  if (command === '.schema') await printSchema(messenger, argument?.replace(/^(["'`])(.*)\1$/, '$2'));
  else if (command === '.tables' && argument === undefined) await printTables(messenger);
  else if (command === '.help') note(HELP);
  else throw new Error(`There is no ${line}. ${HELP}`);
}

async function printTables(messenger: Messenger): Promise<void> {
  const rows = (await describe(messenger)).map(({ storedName, columns }) => [
    storedName,
    columns.map((column) => column.storedName).join(', '),
  ]);
  await print(table(['table', 'columns'], rows));
}

/** The name that a CREATE statement makes, and for an index or a trigger that of its table. */
function namesIn(statement: string): string[] {
  const tokens = tokenize(statement);
  const type = tokens.findIndex((token) => /^(?:TABLE|VIEW|INDEX|TRIGGER)$/.test(keyword(token)));
  const on = /^(?:INDEX|TRIGGER)$/.test(keyword(tokens[type]))
    ? tokens.findIndex((token) => keyword(token) === 'ON')
    : type;
  return [type, on].map((at) => foldName(tokens[at + 1]?.value ?? ''));
}

async function printSchema(messenger: Messenger, name: string | undefined): Promise<void> {
  const isWanted = (names: string[]): boolean => name === undefined || names.includes(foldName(name));
  let parts: string[];
  try {
    const statements = await messenger.call(SCHEMA_SQL);
    parts = statements.filter((sql) => isWanted(namesIn(sql))).map((sql) => `${printableLines(sql)};\n`);
  } catch (error) {
    if (!hasCode(error, 'ACCESS_DENIED')) throw error;
    const tables = await describe(messenger);
    note('The SQL itself takes the right to operate. These are the columns of the tables that you may use.');
    parts = tables.filter(({ storedName }) => isWanted([foldName(storedName)])).map(outlineOf);
  }
  if (name !== undefined && parts.length === 0)
    throw new Error(`There is no table ${name}. .tables lists them.`);
  await print(parts.join(''));
}

function outlineOf({ storedName, columns, primaryKey }: TableInfo): string {
  const rows = columns.map(({ name, storedName: stored, kind, nullable }) => [
    stored,
    `${kind}${primaryKey.includes(name) ? ', primary key' : nullable ? ', nullable' : ''}`,
  ]);
  return `${table([storedName, 'type'], rows)}\n`;
}
