import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { initProject } from '../../packages/cli/src/init/init-project.ts';
import { findProject } from '../../packages/toolchain/src/project.ts';
import { cistern } from '../support/cli.ts';
import { folderWith } from '../support/folders.ts';

test('a new project may open a table, and is warned only if it then removes its budgets', async () => {
  const root = folderWith({ 'package.json': {} });
  await initProject(root);
  const edit = (file, from, to) => writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));

  edit(join(root, 'src/schema.ts'), "@Table('posts')", "@Table('posts', { access: { publicRead: true } })");
  expect(await cistern(['build'], { cwd: root })).toMatchObject({ code: 0, stderr: '' });

  edit(findProject(root).database.entry, /budgets: .*/, '');
  expect(await cistern(['build'], { cwd: root })).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^warning: Callers with no grant can use posts, .*cyclesPerHour/),
  });
});
