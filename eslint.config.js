import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const forbid = (files, group, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
});
const ours = (...packages) => packages.map((name) => `**/${name}/src/**`);

export default defineConfig(
  { ignores: ['dist', 'build', '**/.cistern'] },
  js.configs.recommended,
  tseslint.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
    },
  },
  {
    // Tests need no types, and the kernel's are AssemblyScript's, which its own compiler checks.
    files: ['tests/**', '*.ts', '**/*.js', 'packages/engine/kernel/**'],
    extends: [tseslint.configs.disableTypeChecked],
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'off',
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-extraneous-class': 'off',
    },
  },
  {
    // AssemblyScript allows decorators on functions, and its 64-bit literals are exact.
    files: ['packages/engine/kernel/**'],
    languageOptions: { parserOptions: { allowInvalidAST: true } },
    rules: {
      'no-loss-of-precision': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['**/*.js'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  forbid(
    ['packages/schema/**'],
    ['node:*', 'azle', ...ours('engine', 'canister', 'client', 'testing', 'cli')],
    'The schema package does no I/O and needs no other package.',
  ),
  forbid(
    ['packages/client/**'],
    ['node:*', 'azle', ...ours('engine', 'canister', 'testing', 'cli')],
    'The client needs only the schema package.',
  ),
  forbid(
    ['packages/canister/**'],
    ['node:*', ...ours('client', 'testing', 'cli')],
    'This code runs in a canister.',
  ),
);
