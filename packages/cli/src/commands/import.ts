import { InvalidArgumentError, Option, type Command } from 'commander';
import { findProject, loadSchema } from '#toolchain';
import {
  counted,
  DATE_NUMBERS,
  DATE_ORDERS,
  declaredTable,
  FileImport,
  fileRows,
  IMPORT_FORMATS,
  jsonRow,
  remoteTable,
  writableNames,
  type ImportOptions,
} from '#transfer';
import { openConnection } from '../remote/connection.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { note, print, TERMINAL } from '../terminal.ts';

type Options = TargetOptions & ImportOptions & { dryRun?: boolean };

export function register(program: Command): void {
  const choice = (flags: string, description: string, choices: readonly string[]): Option =>
    new Option(flags, description).choices(choices);
  const command = program
    .command('import')
    .description(
      'insert the rows of a CSV, JSON, JSON Lines or .xlsx file; run it again to go on after a stop',
    )
    .argument('<table>', 'the table to insert into')
    .argument('<file>', 'the file to read')
    .option('--dry-run', "print the parsed rows and write nothing; without --url, by the project's classes")
    .addOption(
      choice('--on-conflict <action>', 'for a row whose key is taken', ['fail', 'skip', 'update']).default(
        'fail',
      ),
    )
    .option('--chunk-rows <count>', 'the most rows in one call (default: 10000)', wholeNumber(1))
    .option('--skip <count>', 'pass over this many rows, whatever an earlier run has done', wholeNumber(0))
    .optionsGroup('How the file is written:')
    .addOption(choice('--format <format>', 'by default, as its name or its start shows', IMPORT_FORMATS))
    .option('--encoding <name>', 'such as windows-1252, if it is neither UTF-8 nor UTF-16', parseEncoding)
    .addOption(choice('--date-order <order>', 'for dates such as 01/02/2026', DATE_ORDERS))
    .option(
      '--first-year <year>',
      'the earliest year that two digits stand for, such as 1930',
      wholeNumber(1000),
    )
    .addOption(
      choice(
        '--date-numbers <unit>',
        "for dates that are numbers: time since 1970, or Excel's days",
        DATE_NUMBERS,
      ),
    )
    .addOption(choice('--decimal <mark>', 'for numbers such as 1,234', ['point', 'comma']))
    .option('--null <text>', 'a CSV value that stands for NULL')
    .addOption(
      choice('--apostrophes <action>', 'before =, +, - or @ in CSV, where an export adds them', [
        'keep',
        'remove',
      ]),
    )
    .option('--sheet <name>', 'the sheet of a workbook that holds the rows')
    .option('--rows-at <path>', 'the array in a JSON object that holds the rows, such as data.users')
    .option('--skip-unknown', 'leave out columns that the table does not have');
  withTargetOptions(command).action((table: string, file: string, options: Options) =>
    (options.dryRun ? dryRun : run)(table, file, options),
  );
}

async function run(name: string, file: string, options: Options): Promise<void> {
  const connection = await openConnection(options);
  const table = await remoteTable(connection.messenger, name);
  const { sent, written } = await new FileImport(connection, table, file, options).run();
  const others =
    sent > written ? `, and passed over ${counted(sent - written, 'row')} whose key was taken` : '';
  note(`Imported ${counted(written, 'row')} into ${table.name}${others}.`);
}

async function dryRun(name: string, file: string, options: Options): Promise<void> {
  const table =
    (options.url ?? options.environment) === undefined
      ? declaredTable(await loadSchema(findProject()), name)
      : await remoteTable((await openConnection(options)).messenger, name);
  const names = writableNames(table);
  let count = 0;
  for await (const { cells } of fileRows(file, table, options, TERMINAL)) {
    if (++count > (options.skip ?? 0)) await print(`${jsonRow(names, cells, 'strings')}\n`);
  }
  note(`Read ${counted(count, 'row')}, and wrote nothing. Validators and keys are checked by the canister.`);
}

function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} up.`);
  };
}

function parseEncoding(name: string): string {
  try {
    return new TextDecoder(name).encoding;
  } catch {
    throw new InvalidArgumentError(
      'It is not a known encoding. Some are windows-1252, shift_jis and macintosh.',
    );
  }
}
