import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { initArg, LocalHost, startTestIc, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { afterAll, afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { numberIn, wat, watCanister } from '../support/wat.ts';

// PocketIC itself is not at hand. This double has the methods of @dfinity/pic that the adapter uses, and words a
// reject as that library does, so it tests the adapter's own logic and no more.
vi.mock('@dfinity/pic', () => {
  const create = async (url) => {
    expect(url).toBe('http://127.0.0.1:1234');
    const host = new LocalHost();
    const attempt = async (work) => {
      try {
        return work();
      } catch ({ message, rejectCode }) {
        const code = rejectCode === 5 ? 'CanisterError' : rejectCode;
        throw new Error(
          `Canister call failed: ${message}. Reject code: ${code}. Error code: Other. Certified: true`,
        );
      }
    };
    let canister;
    return {
      createCanister: async ({ controllers }) => (canister = host.create({ sender: controllers[0] })).id,
      installCode: ({ wasm, ...options }) => attempt(() => canister.install(wasm, options)),
      upgradeCanister: ({ wasm, ...options }) => attempt(() => canister.upgrade(wasm, options)),
      queryCall: ({ method, arg, sender }) => attempt(() => canister.query(method, arg, { sender }).reply),
      updateCall: ({ method, arg, sender }) => attempt(() => canister.update(method, arg, { sender }).reply),
      advanceTime: async (milliseconds) => host.advanceTime(milliseconds),
      tick: async () => host.tick(),
      tearDown: async () => undefined,
    };
  };
  return { PocketIc: { create }, IcpConfigFlag: { Disabled: 'Disabled' } };
});

const folder = mkdtempSync(join(tmpdir(), 'cistern-test-ic-'));
const server = join(folder, 'server');
writeFileSync(server, '#!/bin/sh\necho 1234 > "$2"\nexec sleep 60\n', { mode: 0o700 });
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

const alice = testPrincipal('alice');
const NONE = new Uint8Array();
const wasm = watCanister(`
  (global $size (mut i32) (i32.const 0))
  (func (export "canister_init") (export "canister_post_upgrade")
    (global.set $size (call $ic0.msg_arg_data_size))
    (call $arg (i32.const 100)))
  (func (export "canister_query arg") (call $reply (i32.const 100) (global.get $size)))
  (func (export "canister_query time") (call $reply_number (i64.div_u (call $ic0.time) (i64.const 1000000))))
  (func (export "canister_update refuse")
    (call $ic0.msg_caller_copy (i32.const 0) (i32.const 0) (call $ic0.msg_caller_size))
    (if (i32.eq (call $ic0.msg_caller_size) (i32.const 1)) (then (call $ic0.msg_reject (i32.const 0) (i32.const 0)) (return)))
    (call $reply (i32.const 0) (call $ic0.msg_caller_size)))`);

describe.each([
  ['local host', ''],
  ['PocketIC', server],
])('startTestIc, asked for %s', (runsOn, binary) => {
  beforeEach(() => void vi.stubEnv('POCKET_IC_BIN', binary));

  it('installs a database from a file, and upgrades it', async () => {
    writeFileSync(join(folder, 'db.wasm'), wasm);
    await using ic = await startTestIc();
    const canister = await ic.installDatabase(join(folder, 'db.wasm'), { allowed: [alice] });
    expect(ic.runsOn).toBe(runsOn);
    expect(await canister.transport().query('arg', NONE)).toEqual(initArg([alice]));
    await canister.upgrade();
    const refused = canister.upgrade(wat('(func (export "canister_post_upgrade") (unreachable))'));
    await expect(refused).rejects.toMatchObject({
      rejectCode: 5,
      message: expect.stringMatching(/unreachable$/),
    });
    await canister.upgrade();
    expect(await canister.transport().query('arg', NONE)).toEqual(upgradeArg());
  });

  it('calls as the sender, throws rejects with their code, and moves time', async () => {
    await using ic = await startTestIc();
    const canister = await ic.install(wasm);
    expect(await canister.transport(alice).update('refuse', NONE)).toEqual(alice.toUint8Array());
    await expect(canister.transport().update('refuse', NONE)).rejects.toMatchObject({ rejectCode: 4 });
    const time = async () => numberIn({ reply: await canister.transport().query('time', NONE) });
    const before = await time();
    await ic.advanceTime(1_500);
    expect((await time()) - before).toBe(1_500);
    await expect(ic.install(join(folder, 'missing.wasm'))).rejects.toThrow('cistern build');
  });
});

it('says so when POCKET_IC_BIN names no program', async () => {
  vi.stubEnv('POCKET_IC_BIN', join(folder, 'missing'));
  await expect(startTestIc()).rejects.toThrow(/PocketIC did not start.*ENOENT/);
});
