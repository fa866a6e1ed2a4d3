export const json = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

const BUILD_COMMAND = 'npx --no cistern build db';
/** dfx refuses to deploy with no argument. In an install and in an upgrade, this one means the same as none. */
const NO_ARGUMENT = '(variant { Init = record { allowed_principals = vec {} } })';
const FREEZING_DAYS = 90;
const AZLE_TYPES = './node_modules/cistern-db/dist/azle/types';

/** Files of other tools, by name. */
export const CONFIG_FILES = {
  'dfx.json': json({
    canisters: {
      db: {
        type: 'custom',
        build: BUILD_COMMAND,
        wasm: 'build/db.wasm.gz',
        candid: 'build/db.did',
        init_arg: NO_ARGUMENT,
        initialization_values: { freezing_threshold: `${FREEZING_DAYS} days` },
      },
    },
  }),
  'icp.yaml': `canisters:
  - name: db
    build:
      steps:
        - type: script
          commands:
            - ${BUILD_COMMAND}
    settings:
      # A canister that runs out of cycles loses its data. This one stops serving ${FREEZING_DAYS} days before that.
      freezing_threshold: ${FREEZING_DAYS}d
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
  'vitest.config.ts': `import cistern from 'cistern-db/vite';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  plugins: [cistern()],
  // Node has no \`await using\` yet.
  esbuild: { target: 'es2022' },
  test: { testTimeout: 60_000 },
});
`,
  '.gitignore': ['node_modules', 'build', '.cistern', '.dfx', '.icp/cache', '*.pem', ''].join('\n'),
};
