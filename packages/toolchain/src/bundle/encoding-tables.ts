import type { Plugin } from 'esbuild';

/** Leaves out half a megabyte of tables for encodings other than UTF-8 and UTF-16, which every upgrade would load. */
export const withoutEncodingTables: Plugin = {
  name: 'encoding tables',
  setup(build) {
    build.onLoad({ filter: /text-encoding[\\/]lib[\\/]encoding-indexes\.js$/ }, () => ({
      contents: `
        const refuse = { get() { throw new RangeError('A canister can decode only UTF-8 and UTF-16.'); } };
        exports['encoding-indexes'] = new Proxy({}, { get: () => new Proxy({}, refuse) });`,
    }));
  },
};
