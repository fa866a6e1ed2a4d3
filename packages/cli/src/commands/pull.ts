import type { Command } from 'commander';
import { existsSync } from 'node:fs';
import { dirname, relative, sep } from 'node:path';
import { writeWhole } from '#linker';
import {
  bullets,
  checkMigrations,
  findMigrations,
  generateMigration,
  pullSchema,
  stringSource,
  writeNextMigration,
} from '#migrate';
import { findProject, loadSchema, type Project } from '#toolchain';

export function register(program: Command): void {
  program
    .command('pull')
    .description("write table classes from the migrations into the project's schema file")
    .option('--force', 'overwrite the schema file')
    .action(pull);
}

async function pull({ force }: { force?: boolean }): Promise<void> {
  const project = findProject();
  const shown = relative('.', project.schema);
  if (existsSync(project.schema) && !force)
    throw new Error(`${shown} exists. To overwrite it, pass --force.`);
  const migrations = findMigrations(project.migrations);
  if (migrations.length === 0) {
    throw new Error(
      `There is no migration in ${relative('.', project.migrations)}. Save your schema there as 001_schema.sql.`,
    );
  }

  const { source, classNames, notes } = pullSchema(migrations);
  writeWhole(project.schema, source);
  console.log(`Wrote ${shown}: ${classNames.join(', ')}`);
  if (notes.length > 0) console.log(bullets(notes));
  writeEntry(project);

  // Some declared types change values: in `code STRING`, SQLite turns '007' into 7. A new migration mends those.
  const schema = await loadSchema(project);
  const unsafe = checkMigrations(schema, migrations);
  if (unsafe.length === 0) return;
  const path = writeNextMigration(
    project.migrations,
    'column_types',
    generateMigration(schema, migrations).sql,
  );
  console.log(
    `Wrote ${relative('.', path)}, which keeps every row and declares these columns anew:\n${bullets(unsafe)}`,
  );
}

function writeEntry({ database: { entry }, schema }: Project): void {
  if (existsSync(entry)) return;
  const path = relative(dirname(entry), schema).replaceAll(sep, '/');
  writeWhole(
    entry,
    "import { databaseCanister } from 'cistern-db/canister';\n" +
      `import { schema } from ${stringSource(path.startsWith('../') ? path : `./${path}`)};\n\n` +
      'export default databaseCanister({ schema });\n',
  );
  console.log(`Wrote ${relative('.', entry)}`);
}
