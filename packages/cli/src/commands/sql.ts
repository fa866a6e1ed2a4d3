import type { Command } from 'commander';
import { spreadCopiedTables } from '#transfer';
import { queryEachShard } from '../cluster/sql.ts';
import { openConnection } from '../remote/connection.ts';
import { runShell, runStatement, type SqlOutput, type SqlSession } from '../remote/sql.ts';
import { withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { note } from '../terminal.ts';

interface SqlOptions extends TargetOptions, SqlOutput {
  consensus?: boolean;
  eachShard?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('sql')
    .description('run one SQL statement; with none, read statements from a shell or a pipe')
    .argument('[statement]', 'a SELECT, INSERT, UPDATE or DELETE')
    .argument('[values...]', 'a value for each ? in it: a number if it is spelled as one, or else text')
    .option('--json', 'print rows as JSON')
    .option('--raw', 'take and print principals and UUIDs as the blobs that are stored')
    .option('--consensus', 'read through consensus, and not from one node')
    .option(
      '--each-shard',
      'in a cluster: run a SELECT on each shard, and print the results one after another',
    );
  withTargetOptions(command).action(sql);
}

async function sql(statement: string | undefined, values: string[], options: SqlOptions): Promise<void> {
  const connection = await openConnection(options);
  const messenger = options.consensus ? connection.messenger.consensus() : connection.messenger;
  const { shards } = connection;
  const session: SqlSession = { ...options, afterWrite: () => spreadCopiedTables(connection) };
  if (shards && options.eachShard) {
    session.query = (request) => queryEachShard(shards, messenger.byConsensus, request);
    note('Each shard answers for its own rows, at a moment of its own. Nothing is merged.');
  } else if (shards) {
    note(
      `This is the home ${shards.cluster.home} only, which refuses SQL on a sharded table. To read those, pass --each-shard.`,
    );
  } else if (options.eachShard && connection.membership.role !== 'alone') {
    throw new Error("--each-shard needs a cluster's home.");
  }
  await (statement === undefined
    ? runShell(messenger, session)
    : runStatement(messenger, statement, values, session));
}
