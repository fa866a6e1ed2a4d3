// A program written against a release must keep working. Before you renew one of these snapshots with `vitest -u`,
// read its difference: lines may be added, but one that changes or goes is a break.
import { expect, test } from 'vitest';
import { cisternProgram } from '../../packages/cli/src/program.ts';
import { buildExample } from '../support/build.ts';
import { publicTypes } from './public-types.ts';

test('the TypeScript API', async () => {
  const types = publicTypes();
  expect(types).not.toMatch(/\bany\b/);
  await expect(types).toMatchFileSnapshot('snapshots/api.txt');
});

test('the command line', async () => {
  const describe = (command, path) => [
    `${path} ${command.usage()}`,
    ...command.options.map(({ flags, argChoices, defaultValue }) =>
      [`  ${flags}`, argChoices?.join('|'), JSON.stringify(defaultValue)].filter(Boolean).join('  '),
    ),
    ...command.commands.flatMap((child) => describe(child, `${path} ${child.name()}`)),
  ];
  await expect(`${describe(cisternProgram(), 'cistern').join('\n')}\n`).toMatchFileSnapshot(
    'snapshots/command-line.txt',
  );
});

test("the example's Candid interface", async () => {
  await expect((await buildExample()).did).toMatchFileSnapshot('snapshots/db.did');
});
