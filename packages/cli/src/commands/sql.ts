import type { Command } from 'commander';
import { openConnection } from '../remote/connection.ts';
import { runShell, runStatement, type SqlOutput } from '../remote/sql.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';

interface SqlOptions extends TargetOptions, SqlOutput {
  consensus?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('sql')
    .description('run one SQL statement; with none, read statements from a shell or a pipe')
    .argument('[statement]', 'a SELECT, INSERT, UPDATE or DELETE')
    .argument('[values...]', 'a value for each ? in it: a number if it is spelled as one, or else text')
    .option('--json', 'print rows as JSON')
    .option('--raw', 'take and print principals and UUIDs as the blobs that are stored')
    .option('--consensus', 'read through consensus, and not from one node');
  withTargetOptions(command).action(sql);
}

async function sql(statement: string | undefined, values: string[], options: SqlOptions): Promise<void> {
  const connection = await openConnection(options);
  const messenger = options.consensus ? connection.messenger.consensus() : connection.messenger;
  await (statement === undefined
    ? runShell(messenger, options)
    : runStatement(messenger, statement, values, options));
}
