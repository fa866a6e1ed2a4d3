import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as dfinity from '@dfinity/agent';
import { Ed25519KeyIdentity } from '@dfinity/identity';
import * as sdk from '@icp-sdk/core/agent';
import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { register } from '../../packages/cli/src/commands/dev.ts';
import { readDevServer } from '../../packages/dev/src/server-file.ts';
import { ICP, icpIn } from '../support/ic-tools.ts';
import { emailsOf, runDev } from './running-dev.ts';

const { root, dev, start, printed, stop, database } = runDev();

describe('with its verification on', () => {
  it.each([
    ['@dfinity/agent', dfinity],
    ['@icp-sdk/core', sdk],
  ])('%s inserts and selects', async (name, library) => {
    const db = await database(library);
    await db.users.insert({ name, email: 'agent@example.com' });
    expect(await emailsOf(db, name)).toEqual(['agent@example.com']);
  });

  it.skipIf(!ICP)('the icp CLI inserts and selects, as the development identity', async () => {
    const icp = icpIn(join(root, 'home'));
    const call = (...args) =>
      icp('canister', 'call', dev.canisters.db, ...args, '-n', dev.url, '-k', 'fetch', '--identity', 'dev');
    expect(statSync(dev.identity).mode & 0o077).toBe(0);
    expect(
      (await icp('identity', 'import', 'dev', '--from-pem', dev.identity, '--storage', 'plaintext')).code,
    ).toBe(0);

    const inserted = await call('insert_users', '(record { name = "icp"; email = "icp@example.com" }, null)');
    expect(inserted).toMatchObject({ code: 0, stdout: expect.stringContaining('Ok') });
    const filter = 'opt variant { Eq = record { "name"; variant { Text = "icp" } } }';
    const query = `record { columns = variant { All }; eager_relations = vec {}; order_by = vec {}; filter = ${filter} }`;
    const selected = await call('select_users', `(${query}, null)`, '--query');
    expect(selected).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('email = opt "icp@example.com"'),
    });
  });
});

it('gives no rights to a principal that was not allowed', async () => {
  const db = await database(dfinity, { identity: Ed25519KeyIdentity.generate() });
  await expect(db.users.select()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});

it('upgrades when a file changes, and keeps the old version serving when an upgrade is refused', async () => {
  const db = await database();
  await db.users.insert({ name: 'Ada', email: 'old@example.com' });
  writeFileSync(
    join(root, 'migrations/900_move.sql'),
    "UPDATE users SET email = 'new@example.com' WHERE name = 'Ada';",
  );
  await printed(/db: upgraded/);
  expect(await emailsOf(db, 'Ada')).toEqual(['new@example.com']);

  // Only the data can show that this fails.
  writeFileSync(join(root, 'migrations/901_blank.sql'), 'UPDATE users SET email = NULL;');
  await printed(
    /the upgrade was refused, so the previous version goes on serving\.\n.*901_blank\.sql.*NOT NULL/s,
  );
  expect(await emailsOf(db, 'Ada')).toEqual(['new@example.com']);
});

it('keeps its data, its root key and the calls that it has run when it is killed', async () => {
  const calls = [];
  const recording = (url, init) => (String(url).endsWith('/call') && calls.push(init), fetch(url, init));
  await (
    await database(dfinity, { fetch: recording })
  ).users.insert({ name: 'Once', email: 'once@example.com' });
  const rootKey = new Uint8Array(Buffer.from(dev.rootKey, 'hex'));
  await stop('SIGKILL');
  expect(readDevServer(root)).toBeUndefined();

  await start();
  const resent = await fetch(`${dev.url}/api/v3/canister/${dev.canisters.db}/call`, calls.at(-1));
  expect(resent.status).toBe(200);
  const db = await database(dfinity, { shouldFetchRootKey: false, rootKey });
  expect(await emailsOf(db, 'Once')).toEqual(['once@example.com']);
  expect(await stop('SIGINT')).toBe(0);
});

it.each([
  ['--allow', '2vxsx-fae', 'anonymous principal cannot have rights'],
  ['--allow', 'alice', 'not a principal'],
  ['--port', '70000', 'from 0 to 65535'],
  ['--origin', 'app.test', 'such as https://'],
])('refuses %s %s', (option, value, reason) => {
  const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  register(program);
  expect(() => program.commands[0].parseOptions([option, value])).toThrow(reason);
});
