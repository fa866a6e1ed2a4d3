import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { buildExample } from '../support/build.ts';
import { run, TYPESCRIPT } from '../support/cli.ts';
import { folderWith } from '../support/folders.ts';

const at = (path) => join(PACKAGE_ROOT, path);

// The first half of `npm start` is `cistern build`, which has tests of its own. This gives the tour the shared builds.
test('the tour of npm start shows each step, with its cost', async () => {
  const { scripts, cistern } = JSON.parse(readFileSync(at('package.json'), 'utf8'));
  const [, tour] = /^npm run --silent build && tsx (\S+)$/.exec(scripts.start);
  const settings = {
    entry: at(cistern.entry),
    canisters: { app: at(cistern.canisters.app) },
    migrations: at('migrations'),
    seeds: at('seeds'),
  };
  const cwd = folderWith({
    'package.json': { cistern: settings },
    'build/db.wasm.gz': (await buildExample('db')).gzipped,
    'build/app.wasm.gz': (await buildExample('app')).gzipped,
  });

  const env = { TSX_TSCONFIG_PATH: at('tsconfig.json') };
  const { code, stdout, stderr } = await run(process.execPath, [...TYPESCRIPT, at(tour)], { cwd, env });
  expect(code, stderr).toBe(0);
  const steps = [...stdout.matchAll(/^(\S.*?) +[1-9][\d,]+ instructions\n {4}(.*)$/gm)];
  expect(steps.map(([, title, outcome]) => `${title} -> ${outcome}`)).toEqual(
    [
      /^Install db -> .*001_schema.sql.*001_welcome.ts/,
      /^Select the seeded users -> 1: .*, 2: .*, 3: /,
      /^Insert .* -> .*"name":"New User"/,
      /^Select it by key -> .*"email":"new@example.com"/,
      /^Update .* -> 1 row changed$/,
      /with its posts -> .*"posts":\[\{"title"/,
      /bad email -> VALIDATION_FAILED: users.email must be/,
      /stranger -> ACCESS_DENIED/,
      /^Upgrade.* -> 4 users before, 4 after; 001_schema.sql, 002_fold_search.sql, 900_/,
      /profiles -> ids \d+ and \d+$/,
      /^Search .* -> .*"name":"Gardener"/,
      /^Transfer .* -> 70 left$/,
    ].map((step) => expect.stringMatching(step)),
  );
});
