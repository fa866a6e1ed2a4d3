import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import layers from './scripts/eslint-layers.js';

// Who may import whom. `node:` stands for Node's own modules, which neither a browser nor a canister has.
const ALLOWED_IMPORTS = {
  // Shared by all
  schema: [],
  query: ['schema'],
  protocol: ['schema'],
  functions: ['schema', 'query', 'protocol'],
  // In the canister
  engine: ['schema', 'protocol'],
  database: ['schema', 'query', 'engine'],
  canister: ['azle', 'schema', 'query', 'functions', 'protocol', 'engine', 'database'],
  // Callers
  client: ['schema', 'query', 'functions', 'protocol'],
  react: ['schema', 'query', 'client'],
  // Tools
  linker: ['node:', 'engine'],
  'node-engine': ['node:', 'schema', 'engine', 'linker'],
  testing: ['node:', 'schema', 'protocol', 'client', 'linker'],
  migrate: ['node:', 'schema', 'engine', 'database', 'linker', 'node-engine', 'testing'],
  'in-process': ['schema', 'database', 'node-engine', 'migrate'],
  vite: [],
  public: [
    'schema',
    'query',
    'functions',
    'database',
    'canister',
    'client',
    'testing',
    'in-process',
    'vite',
    'react',
  ],
  toolchain: [
    'node:',
    'schema',
    'query',
    'protocol',
    'client',
    'engine',
    'database',
    'canister',
    'linker',
    'testing',
    'migrate',
    'public',
  ],
  transfer: [
    'node:',
    'schema',
    'query',
    'protocol',
    'engine',
    'database',
    'client',
    'linker',
    'node-engine',
    'migrate',
    'toolchain',
  ],
  dev: ['node:', 'schema', 'client', 'database', 'linker', 'node-engine', 'testing', 'migrate', 'toolchain'],
  studio: ['node:', 'schema', 'query', 'protocol', 'client', 'linker', 'transfer'],
  cli: [
    'node:',
    'schema',
    'query',
    'protocol',
    'client',
    'linker',
    'testing',
    'migrate',
    'toolchain',
    'transfer',
    'dev',
    'studio',
  ],
};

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
    // AssemblyScript allows decorators on functions, its 64-bit literals are exact, and an enum may take constants.
    files: ['packages/engine/kernel/**'],
    languageOptions: { parserOptions: { allowInvalidAST: true } },
    rules: {
      'no-loss-of-precision': 'off',
      '@typescript-eslint/prefer-literal-enum-member': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    // `value as Field<Place>` is there to be checked: it does not compile at another place of its record.
    files: ['packages/engine/src/**'],
    rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' },
  },
  {
    files: ['**/*.js'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['packages/*/src/**', 'packages/studio/page/**'],
    plugins: { layers },
    rules: { 'layers/allowed-imports': ['error', ALLOWED_IMPORTS], 'layers/no-loops': 'error' },
  },
);
