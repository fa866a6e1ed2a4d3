import { extname } from 'node:path';
import { Option, type Command } from 'commander';

import {
  counted,
  exportToFile,
  exportToOutput,
  formatOf,
  FORMATS,
  printableLines,
  remoteTable,
  type Connection,
  type Exported,
  type FileFormat,
  type TableShape,
} from '#transfer';
import { openConnection } from '../remote/connection.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { note, print } from '../terminal.ts';

interface ExportOptions extends TargetOptions {
  format?: FileFormat;
  force?: boolean;
  resume?: boolean;
  consensus?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('export')
    .description("write a table's rows as CSV, JSON or JSON Lines")
    .argument('<table>', 'the table to read')
    .argument('[file]', 'the file to write (default: standard output)')
    .addOption(
      new Option('--format <format>', "by default as the file's name shows, or else csv").choices(FORMATS),
    )
    .option('--force', 'replace the file without asking')
    .option('--resume', 'go on with an interrupted export to this file')
    .option('--consensus', 'read through consensus, and not from one node');
  withTargetOptions(command).action(run);
}

async function run(name: string, file: string | undefined, options: ExportOptions): Promise<void> {
  if (options.resume && file === undefined) throw new Error('--resume needs the file to go on with.');
  const format = options.format ?? (file === undefined || extname(file) === '' ? 'csv' : formatOf(file));
  if (format === undefined) {
    throw new Error(
      `An export is CSV, JSON or JSON Lines. End the file's name in .csv, .json or .jsonl, or pass --format.`,
    );
  }
  const opened = await openConnection(options);
  const connection = options.consensus ? { ...opened, messenger: opened.messenger.consensus() } : opened;
  const table = await remoteTable(connection.messenger, name);
  const { rows, snapshots, shards } = await (file === undefined
    ? exportToTerminal(connection, table, format)
    : exportToFile(connection, table, format, file, options));
  const source =
    shards !== undefined
      ? `, from ${counted(shards, 'shard')} in turn`
      : snapshots > 1
        ? ''
        : ', from one snapshot';
  note(`Exported ${counted(rows, 'row')} of ${table.name}${source}.`);
  if (snapshots > 1) {
    note(
      `warning: this is not one consistent snapshot. The rows were read at ${snapshots} moments, and writes between those may show in part.`,
    );
  }
}

function exportToTerminal(connection: Connection, table: TableShape, format: FileFormat): Promise<Exported> {
  if (!process.stdout.isTTY) return exportToOutput(connection, table, format, print);
  // A progress line would be mixed into the rows on a terminal.
  const dialog = { ...connection.dialog, progress: () => () => undefined };
  return exportToOutput({ ...connection, dialog }, table, format, (text) => print(printableLines(text)));
}
