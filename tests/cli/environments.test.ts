// These only resolve options from files: they make no call.
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { resolveTarget } from '../../packages/cli/src/remote/target.ts';
import { localCanisterId } from '../../packages/testing/src/principals.ts';
import { folderWith } from '../support/folders.ts';

const start = process.cwd();
afterEach(() => process.chdir(start));

const [first, second] = [0, 1].map((index) => localCanisterId(index).toText());
const KEY = '30'.repeat(133);
const resolve = (environment, options = {}) =>
  resolveTarget({ environment, identity: 'anonymous', ...options });

/** Writes the files, and enters a folder below them. */
function enter(files) {
  process.chdir(join(folderWith({ 'src/empty': '', ...files }), 'src'));
}

test("mainnet is built in, and the canister is the project's database unless another is named", () => {
  enter({
    'package.json': { cistern: { name: 'shop' } },
    'icp.yaml': 'canisters: [a]\nenvironments:\n  - { name: staging, network: ic }',
    '.icp/data/mappings/ic.ids.json': { shop: first, audit: second },
    '.icp/data/mappings/staging.ids.json': { shop: second },
  });
  expect(resolve('ic')).toMatchObject({ url: 'https://icp-api.io', rootKey: 'mainnet', canister: first });
  expect(resolve('ic', { canister: 'audit' }).canister).toBe(second);
  expect(resolve('staging')).toMatchObject({ url: 'https://icp-api.io', canister: second });
  expect(resolve('staging', { canister: first }).canister).toBe(first);
});

test('a connected network gives its address and its key, also from a file of its own', () => {
  enter({
    'icp.yaml':
      '\uFEFFnetworks:\r\n  - test.yaml\r\nenvironments:\r\n  - name: 2026\r\n    network: test\r\n',
    'test.yaml': `name: test\nmode: connected\napi-url: https://ic.test/\nroot-key: ${KEY}`,
    '.icp/data/mappings/2026.ids.json': { db: first },
  });
  expect(resolve('2026')).toMatchObject({ url: 'https://ic.test', rootKey: new Uint8Array(133).fill(0x30) });
  expect(resolve('2026', { rootKey: 'fetch' }).rootKey).toBe('fetch');
});

test('a network that the icp CLI manages is found while it runs', () => {
  const files = { 'icp.yaml': 'networks:\n', '.icp/cache/mappings/local.ids.json': { db: first } };
  enter(files);
  expect(() => resolve('local')).toThrow('The network "local" is not running');
  const descriptor = { gateway: { fixed: true, port: 8123, host: 'localhost' }, 'root-key': KEY, ii: false };
  enter({ ...files, '.icp/cache/networks/local/descriptor.json': descriptor });
  expect(resolve('local')).toMatchObject({
    url: 'http://localhost:8123',
    canister: first,
    mayHaveWrongKey: true,
  });
});

test("dfx's ids count for mainnet only", () => {
  const ids = { 'canister_ids.json': { db: { ic: first, staging: second } } };
  enter({ 'dfx.json': {}, ...ids });
  expect(resolve('ic').canister).toBe(first);
  enter({ 'icp.yaml': 'environments: [{ name: staging, network: ic }]', ...ids });
  expect(() => resolve('staging')).toThrow('The environment "staging" has no canister "db". It has: none.');
});

test.each([
  ['environments: [{ name: staging }]', 'prod', {}, 'no environment "prod". It has: staging, ic, local.'],
  ['environments: [{ name: a, network: b }]', 'a', {}, 'no network "b"'],
  ['environments: [{ network: ic }]', 'ic', {}, 'is not as the icp CLI expects it'],
  ['environments: [', 'ic', {}, 'icp.yaml cannot be read'],
  [
    'networks: [{ name: local, mode: connected, url: "http://a.test" }]',
    'local',
    {},
    'needs a url and a root-key',
  ],
  ['{}', 'ic', { canister: 'bd' }, 'no canister "bd". It has: db.'],
  ['{}', 'ic', { identity: undefined }, 'say who calls'],
  ['{}', 'ic', { url: 'http://127.0.0.1:1' }, 'not both'],
])('refuses %s with -e %s and %o', (manifest, environment, options, message) => {
  enter({ 'icp.yaml': manifest, '.icp/data/mappings/ic.ids.json': { db: first } });
  expect(() => resolve(environment, options)).toThrow(message);
});
