import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { afterAll } from 'vitest';
import { cyclesOutlook } from '../../packages/cli/src/remote/cycles.ts';
import { TERMINAL } from '../../packages/cli/src/terminal.ts';
import { Messenger } from '../../packages/client/src/calls/messenger.ts';
import { startStudio } from '../../packages/studio/src/index.ts';

export const owner = testPrincipal('owner');

export const install = ({ wasm }) =>
  new LocalHost({ time: new Date() }).install(wasm, { arg: initArg([owner]) });

/** Gives a way to start consoles, which are closed after the test file. */
export function useStudios() {
  const studios = [];
  afterAll(() => Promise.all(studios.map((studio) => studio.close())));

  return async function start(
    canister,
    { sender = owner, transport = canister.transport(sender), kind = 'local' } = {},
  ) {
    const studio = await startStudio(
      {
        messenger: new Messenger(transport, 0, false),
        name: 'db',
        dialog: TERMINAL,
        network: { kind, url: 'http://127.0.0.1:4943', canister: canister.id.toText() },
        principal: sender.toText(),
        cyclesOutlook: async (metrics) => cyclesOutlook(metrics, undefined),
      },
      0,
    );
    studios.push(studio);
    const { origin, hash } = new URL(studio.url);
    const headers = { Authorization: `Bearer ${hash.slice('#token='.length)}` };
    /** Makes one of the page's calls. A failure is thrown as the object that the page gets. */
    async function call(name, input = {}) {
      const body = JSON.stringify(input);
      const response = await fetch(`${origin}/api/${name}`, { method: 'POST', headers, body });
      if (!response.ok) throw await response.json();
      return response.json();
    }
    return { ...studio, origin, headers, call };
  };
}
