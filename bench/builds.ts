import type { Schema } from 'cistern-db';
import { initArg, LocalHost, type LocalCanister } from 'cistern-db/testing';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildCanister, type BuildOptions } from '../packages/toolchain/src/build-canister.ts';
import { PACKAGE_ROOT } from '../packages/linker/src/package-files.ts';
import { generateMigration } from '../packages/migrate/src/generate.ts';
import { schema as teams } from './canisters/teams-schema.ts';
import { CREATE_INDEXES, CREATE_TABLES } from './canisters/tables.ts';
import { AS_USER } from './routes/route.ts';

export const inProject = (path: string): string => join(PACKAGE_ROOT, path);

/** Gives `work` an empty folder, and removes it afterwards. */
export async function inTemporaryFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'cistern-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function withFiles(
  files: Record<string, string>,
  build: (folder: string) => Promise<{ wasm: Uint8Array }>,
): Promise<Uint8Array> {
  return inTemporaryFolder(async (folder) => {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return (await build(folder)).wasm;
  });
}

/** The benchmark's database; `indexed` is its second release, whose migration adds two indexes. */
export function buildDatabase({
  indexed = false,
  ...options
}: { indexed?: boolean } & Pick<BuildOptions, 'shapes'> = {}): Promise<Uint8Array> {
  const files = { '001_tables.sql': CREATE_TABLES, ...(indexed && { '002_indexes.sql': CREATE_INDEXES }) };
  const entry = inProject('bench/canisters/cistern.ts');
  return withFiles(files, (migrations) => buildCanister({ entry, migrations, ...options }));
}

/** Its second release, with the shapes of the reads that `work` makes recorded, as an application's tests would. */
export function buildRecorded(work: (canister: LocalCanister) => void): Promise<Uint8Array> {
  return withFiles({}, async (folder) => {
    const options = { indexed: true, shapes: join(folder, 'shapes.jsonl') };
    const host = new LocalHost({ shapes: options.shapes });
    work(host.install(await buildDatabase(options), { arg: initArg([AS_USER.sender]) }));
    return { wasm: await buildDatabase(options) };
  });
}

export async function buildExample(): Promise<Uint8Array> {
  const folders = { migrations: inProject('migrations'), seeds: inProject('seeds') };
  return (await buildCanister({ entry: inProject('example/db.ts'), ...folders })).wasm;
}

export function buildSqlJs(): Promise<Uint8Array> {
  const asm = readFileSync(createRequire(import.meta.url).resolve('sql.js/dist/sql-asm.js'), 'utf8');
  const files = {
    // The bundler would follow its branches for Node, and Azle traps at the mention of `window`.
    'sql-asm.cjs': asm.replaceAll(/require\("node:\w+"\)|globalThis\.window/g, 'undefined'),
    'entry.js': `
      import initSqlJs from './sql-asm.cjs';
      import { canisterOf } from ${JSON.stringify(inProject('bench/canisters/sql-js.ts'))};
      export default canisterOf(initSqlJs);`,
  };
  return withFiles(files, (folder) => buildCanister({ entry: join(folder, 'entry.js') }));
}

/** A canister whose one migration makes the schema's tables. */
export function buildWithTables(entry: string, schema: Schema): Promise<Uint8Array> {
  return withFiles({ '001_tables.sql': generateMigration(schema, []).sql }, (migrations) =>
    buildCanister({ entry: inProject(entry), migrations }),
  );
}

export const buildTeams = (): Promise<Uint8Array> => buildWithTables('bench/canisters/teams.ts', teams);
