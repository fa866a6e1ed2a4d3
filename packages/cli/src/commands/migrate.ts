import type { Command } from 'commander';
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import {
  assertMigrationsMatch,
  bullets,
  findMigrations,
  findSeeds,
  generateMigration,
  writeNextMigration,
  type GenerateOptions,
} from '#migrate';
import { describeRehearsal, rehearseUpgrade } from '#migrate/rehearse';
import { buildCanister, findProject, loadSchema } from '#toolchain';

interface CheckOptions {
  backup?: string;
  previous?: string;
  allowBreaking?: boolean;
}

export function register(program: Command): void {
  const migrate = program.command('migrate').description('write and check migrations');
  migrate
    .command('generate')
    .description(
      'write the next migration, from the difference between the classes and the migrations so far',
    )
    .argument('<name>', 'what the migration does, such as add_tags')
    .option('--allow-destructive', 'allow steps that drop or narrow data')
    .option('--keep <tables...>', 'keep these tables, though they no longer have a class')
    .action(generate);
  migrate
    .command('check')
    .description('check the classes against the migrations; with a backup or a release, rehearse the upgrade')
    .option('--backup <file>', 'rehearse on the data of this backup')
    .option('--previous <wasm>', 'rehearse from this release, and compare the two Candid interfaces')
    .option('--allow-breaking', 'succeed even if the Candid interface breaks')
    .action(check);
}

async function generate(name: string, options: GenerateOptions): Promise<void> {
  const project = findProject();
  const migrations = findMigrations(project.migrations);
  const { sql, notes } = generateMigration(await loadSchema(project), migrations, options);
  if (sql === '') console.log('Nothing to generate: the migrations match the classes.');
  else console.log(`Wrote ${relative('.', writeNextMigration(project.migrations, name, sql))}`);
  if (notes.length > 0) console.log(bullets(notes));
}

async function check({ backup, previous, allowBreaking }: CheckOptions): Promise<void> {
  const project = findProject();
  const schema = await loadSchema(project);
  const migrations = findMigrations(project.migrations);
  findSeeds(project.seeds);
  assertMigrationsMatch(schema, migrations);
  console.log('The classes match the migrations.');
  if (backup === undefined && previous === undefined) return;

  const previousWasm = previous === undefined ? undefined : readFileSync(previous);
  const { wasm } = await buildCanister(project.database);
  const rehearsal = rehearseUpgrade({ wasm, schema, previousWasm, backup });
  console.log(describeRehearsal(rehearsal));
  if (rehearsal.jobs.backfills.some(({ state }) => state === 'failed'))
    throw new Error('After the upgrade, a backfill would fail.');
  if (rehearsal.differences.length > 0)
    throw new Error('After the upgrade, the data would not match the classes.');
  if (rehearsal.interfaceBreaks?.length && !allowBreaking) {
    throw new Error('The upgrade would break existing callers. To accept that, pass --allow-breaking.');
  }
}
