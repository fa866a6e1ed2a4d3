import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { buildData, cistern, enterProject, serve } from '../data/support.ts';
import { CISTERN } from '../support/cli.ts';

const root = enterProject({});

test('the command prints an address that works, refuses a port that is taken, and ends on Ctrl-C', async () => {
  const { server, canister } = await serve(root, (await buildData()).wasm);
  onTestFinished(() => server.close());
  const target = ['--url', server.url, '--canister', canister.id.toText(), '--identity', 'anonymous'];
  const child = spawn(process.execPath, [...CISTERN, 'studio', ...target], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  onTestFinished(() => void child.kill());
  const { origin, port, hash } = new URL((await once(createInterface(child.stdout), 'line'))[0]);
  const request = {
    method: 'POST',
    headers: { Authorization: hash.replace('#token=', 'Bearer ') },
    body: '{}',
  };
  const call = async (name) => (await fetch(`${origin}/api/${name}`, request)).json();

  expect(await call('connection')).toEqual({
    network: { kind: 'local', url: server.url, canister: canister.id.toText() },
    principal: '2vxsx-fae',
  });
  expect((await call('overview')).tables.map(({ name }) => name)).toEqual(['people']);
  expect(await cistern(['studio', '--port', port])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`The port ${port} is taken`),
  });
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
