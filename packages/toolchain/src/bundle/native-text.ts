import type { Plugin } from 'esbuild';
import { ownModule } from './resolve-packages.ts';

/** Azle takes TextEncoder and TextDecoder from a package that works in JavaScript. This puts native ones in its place. */
export const nativeText: Plugin = {
  name: 'native text',
  setup(build) {
    const codecs = JSON.stringify(ownModule('toolchain/src/bundle/text-codecs'));
    build.onLoad({ filter: /@sinonjs[\\/]text-encoding[\\/]index\.js$/ }, () => ({
      contents: `
        import { findOtherCodecsWith } from ${codecs};
        export { TextDecoder, TextEncoder } from ${codecs};
        findOtherCodecsWith(() => require('./lib/encoding.js'));`,
    }));
  },
};
