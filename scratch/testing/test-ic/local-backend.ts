import { LocalHost } from '../local-host.ts';
import type { Backend } from './backend.ts';

const later = <T>(work: () => T): Promise<T> => Promise.resolve().then(work);

export function localBackend(): Backend {
  // Users' tests should meet the limits where the IC has them, and it charges for pages.
  const host = new LocalHost({ pageCharges: true });
  return {
    install: ({ wasm, arg }, sender) =>
      later(() => {
        const canister = host.install(wasm, { arg, sender });
        return {
          id: canister.id,
          transport: (caller) => canister.transport(caller),
          upgrade: (code) => later(() => void canister.upgrade(code.wasm, { arg: code.arg })),
        };
      }),
    advanceTime: (milliseconds) => later(() => host.advanceTime(milliseconds)),
    close: () => Promise.resolve(),
  };
}
