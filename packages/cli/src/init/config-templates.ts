export const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

const BUILD_COMMAND = 'npx --no cistern build db';
const AZLE_TYPES = './node_modules/cistern-db/dist/azle/types';

/** Files of other tools, by name. */
export const CONFIG_FILES = {
  'dfx.json': json({
    canisters: {
      db: { type: 'custom', build: BUILD_COMMAND, wasm: 'build/db.wasm.gz', candid: 'build/db.did' },
    },
  }),
  'icp.yaml': `canisters:
  - name: db
    build:
      steps:
        - type: script
          commands:
            - ${BUILD_COMMAND}
`,
  'tsconfig.json': json({
    compilerOptions: {
      target: 'ES2022',
      lib: ['ES2023', 'ESNext.Disposable', 'ESNext.Decorators', 'DOM'],
      module: 'ESNext',
      moduleResolution: 'Bundler',
      strict: true,
      allowImportingTsExtensions: true,
      skipLibCheck: true,
      noEmit: true,
      paths: {
        azle: [`${AZLE_TYPES}/stable/lib/index.d.ts`],
        'azle/canisters/*': [`${AZLE_TYPES}/exports/canisters/*.d.ts`],
      },
    },
  }),
  'vitest.config.ts': `import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Node has neither decorators nor \`await using\` yet.
  esbuild: { target: 'es2022' },
  test: { testTimeout: 60_000 },
});
`,
  '.gitignore': ['node_modules', 'build', '.cistern', '.dfx', '.icp/cache', ''].join('\n'),
};
