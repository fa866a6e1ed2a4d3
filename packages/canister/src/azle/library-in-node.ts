// Node cannot load Azle, which is TypeScript and comes only with a build. With this in its place, a test can import a
// file that declares jobs or functions, and run them on `openDatabase`.
import type * as Library from './library.ts';

function onlyInCanister(): never {
  throw new Error('This runs only in a canister.');
}

export const call: typeof Library.call = onlyInCanister;
export const performanceCounter: typeof Library.performanceCounter = onlyInCanister;
export const setTimer: typeof Library.setTimer = onlyInCanister;
