import { join, resolve } from 'node:path';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { expect, test } from 'vitest';
import layers from '../../scripts/eslint-layers.js';
import { folderWith } from '../support/folders.ts';

function complaints(file, code, rules, cwd = resolve('.')) {
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: tseslint.parser },
    plugins: { layers },
    rules,
  };
  return new Linter({ cwd }).verify(code, config, resolve(cwd, file)).map(({ message }) => message);
}

const inClient = (code, allowed = { schema: [], engine: [], client: ['schema'] }) =>
  complaints('packages/client/src/sample.ts', code, { 'layers/allowed-imports': ['error', allowed] });

test('a package imports its own files, libraries, and the packages that the table gives it', () => {
  expect(inClient("import './a.ts'; import 'zod'; import '#schema/filters';")).toEqual([]);
});

test.each([
  ["import type { A } from '../../schema/src/errors.ts';", 'leaves the package'],
  ["export * from '#engine';", 'may not import engine'],
  ["await import('node:fs');", 'may not import node:'],
  ["type A = import('#engine').Engine;", 'may not import engine'],
])('%s is refused', (code, message) => {
  expect(inClient(code)).toEqual([expect.stringContaining(message)]);
});

test('the table cannot hold a loop', () => {
  expect(() => inClient('', { schema: ['client'], client: ['schema'] })).toThrow('comes after it');
});

test('files cannot form a loop, by types either', () => {
  const folder = folderWith({
    'b.ts': "export * from './inner/c.ts';",
    'inner/c.ts': "import type { A } from '../a.ts';",
  });
  const found = complaints('a.ts', "import './b.ts';", { 'layers/no-loops': 'error' }, folder);
  expect(found).toEqual([`This import leads back here: b.ts > ${join('inner', 'c.ts')} > a.ts.`]);
});
