import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { buildCanister } from '../../packages/toolchain/src/build-canister.ts';
import { databaseOfEntry } from '../../packages/toolchain/src/bundle/load-module.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { claim, digestOf, writeWhole } from '../../packages/linker/src/link/cache.ts';
import { engineModule } from '../../packages/linker/src/link/engine-module.ts';
import { CACHE_FOLDER, PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

/** These take no part in building. A file of theirs that is bundled counts as a source of the fixture. */
const BYSTANDERS = ['cli', 'client', 'dev', 'in-process', 'react', 'studio', 'transfer', 'vite'];
const BUILDING_PACKAGES = readdirSync(join(PACKAGE_ROOT, 'packages'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !BYSTANDERS.includes(entry.name))
  .map(({ name }) => join(PACKAGE_ROOT, 'packages', name));

export const fixtureFolder = (name) => join(PACKAGE_ROOT, 'tests/fixtures', name);

/**
 * Builds tests/fixtures/<name>, once for all test files, and gives `{ wasm, gzipped, did }`.
 *
 * `entry`, `migrations` and `seeds` default to the fixture's index.ts, migrations/ and seeds/. A path is relative to
 * the fixture, and either folder can instead be an object of files: `{ '001_users.sql': 'CREATE ...' }`. With no
 * migrations folder, one migration is written from the classes. `heapMiB` and `debug` go to the build, and so does
 * `skipSampleRun`, which is on to save time, except for the example.
 */
export async function buildFixture(name, options = {}) {
  const {
    entry = 'index.ts',
    migrations = 'migrations',
    seeds = 'seeds',
    engine = engineModule,
    ...given
  } = options;
  const settings = { skipSampleRun: true, ...given };
  const at = (source) => (typeof source === 'string' ? resolve(fixtureFolder(name), source) : source);
  const sources = { entry: at(entry), migrations: at(migrations), seeds: at(seeds) };
  const folders = [sources.migrations, sources.seeds].map((source) =>
    typeof source === 'string' ? existsSync(source) && digestOf([source]) : source,
  );
  const key = digestOf(
    BUILDING_PACKAGES,
    readFileSync(join(PACKAGE_ROOT, 'package-lock.json')),
    JSON.stringify([relative(PACKAGE_ROOT, sources.entry), folders, settings]),
    engine === engineModule ? '' : engine(),
  );
  const file = join(CACHE_FOLDER, 'fixtures', `${key}.json`);
  return (
    readCached(file) ??
    (await alone(
      file,
      async () => readCached(file) ?? (await buildAndCache(file, sources, settings, engine)),
    ))
  );
}

/** Builds the example's `db` or `app` canister. */
export function buildExample(name = 'db', options = {}) {
  const folders = { migrations: join(PACKAGE_ROOT, 'migrations'), seeds: join(PACKAGE_ROOT, 'seeds') };
  return buildFixture('.', {
    entry: join(PACKAGE_ROOT, 'example', `${name}.ts`),
    ...folders,
    skipSampleRun: false,
    ...options,
  });
}

async function buildAndCache(file, { entry, migrations, seeds }, settings, engine) {
  const scratch = mkdtempSync(join(tmpdir(), 'cistern-fixture-'));
  const asFolder = (source, name) => {
    if (typeof source === 'string') return source;
    mkdirSync(join(scratch, name));
    for (const [path, content] of Object.entries(source)) writeFileSync(join(scratch, name, path), content);
    return join(scratch, name);
  };
  try {
    if (typeof migrations === 'string' && !existsSync(migrations)) {
      const schema = (await databaseOfEntry(entry))?.schema;
      if (schema) migrations = { '001_schema.sql': generateMigration(schema, []).sql };
    }
    const folders = { migrations: asFolder(migrations, 'migrations'), seeds: asFolder(seeds, 'seeds') };
    const { wasm, gzipped, did, inputs } = await buildCanister({ entry, ...folders, ...settings }, engine);
    const own = inputs.filter((path) => !path.includes('node_modules') && !path.startsWith(scratch));
    const paths = own.map((path) => relative(PACKAGE_ROOT, path));
    writeWhole(
      file,
      JSON.stringify({
        paths,
        digest: digestOfFiles(paths),
        did,
        gzipped: Buffer.from(gzipped).toString('base64'),
      }),
    );
    return { wasm, gzipped, did };
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** A cached build holds while every source file that went into it is unchanged. */
function readCached(file) {
  if (!existsSync(file)) return undefined;
  const cached = JSON.parse(readFileSync(file, 'utf8'));
  if (cached.digest !== digestOfFiles(cached.paths)) return undefined;
  const gzipped = Buffer.from(cached.gzipped, 'base64');
  return { wasm: new Uint8Array(gunzipSync(gzipped)), gzipped, did: cached.did };
}

function digestOfFiles(paths) {
  const files = paths.map((path) => resolve(PACKAGE_ROOT, path));
  return digestOf([], ...files.map((path) => (existsSync(path) ? readFileSync(path) : 'missing')));
}

/** Waits while another process is at the same work. */
async function alone(file, work) {
  let release;
  while (!(release = claim(file))) await sleep(100);
  try {
    return await work();
  } finally {
    release();
  }
}
