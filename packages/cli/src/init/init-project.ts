import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeWhole } from '#linker';
import { generateMigration } from '#migrate';
import { loadSchema, projectAt, readManifest } from '#toolchain';
import { CONFIG_FILES, json } from './config-templates.ts';
import { completeManifest } from './manifest.ts';
import { ENTRY, SCHEMA, SEED, TEST } from './source-templates.ts';

const SOURCE_FILES = {
  'src/schema.ts': SCHEMA,
  'src/db.ts': ENTRY,
  'seeds/001_admin.ts': SEED,
  'tests/db.test.ts': TEST,
};

/** Fills a folder with a project. It overwrites no file, and says which files of other tools it left as they were. */
export async function initProject(root: string): Promise<{ written: string[]; kept: string[] }> {
  const has = (path: string): boolean => existsSync(join(root, path));
  const manifest = readManifest(join(root, 'package.json'));
  const inTheWay = [
    ...Object.keys(SOURCE_FILES).filter(has),
    ...['migrations/', 'seeds/'].filter(
      (folder) => has(folder) && readdirSync(join(root, folder)).length > 0,
    ),
    ...('cistern' in manifest ? ['a "cistern" field in package.json'] : []),
  ];
  if (inTheWay.length > 0)
    throw new Error(`This folder already has ${inTheWay.join(', ')}. Nothing was changed.`);

  const written: string[] = [];
  const write = (path: string, content: string): void => {
    writeWhole(join(root, path), content);
    written.push(path);
  };
  const kept = Object.keys(CONFIG_FILES).filter(has);
  for (const [path, content] of Object.entries({ ...SOURCE_FILES, ...CONFIG_FILES })) {
    if (!kept.includes(path)) write(path, content);
  }
  write('package.json', json(completeManifest(manifest)));
  write('migrations/001_schema.sql', generateMigration(await loadSchema(projectAt(root)), []).sql);
  return { written, kept };
}
