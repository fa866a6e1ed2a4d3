import { createHash } from 'node:crypto';
import { Actor, HttpAgent } from '@dfinity/agent';
import { IDL } from '@dfinity/candid';
import { Ed25519KeyIdentity } from '@dfinity/identity';
import { LocalHost } from 'cistern-db/testing';
import { afterAll, expect, it } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { MANAGEMENT_METHODS } from '../../packages/dev/src/management/methods.ts';
import { numberIn, watCanister } from '../support/wat.ts';

// The icp CLI checks the methods' Candid types, in icp.long.test.ts. This file checks what they do.
const service = () =>
  IDL.Service({
    ...Object.fromEntries(
      [...MANAGEMENT_METHODS].map(([name, { target = 'canister_id', fields, result }]) => [
        name,
        IDL.Func([IDL.Record({ ...fields, [target]: IDL.Principal })], result ? [result] : []),
      ]),
    ),
    delete_canister: IDL.Func([IDL.Record({ canister_id: IDL.Principal })], []),
  });

/** Counts its installs and upgrades in stable memory, and traps if it is given an argument. */
const wasm = watCanister(`
  (func $count (export "canister_post_upgrade")
    (if (call $ic0.msg_arg_data_size) (then unreachable))
    (call $ic0.stable64_read (i64.const 0) (i64.const 0) (i64.const 8))
    (i64.store (i32.const 0) (i64.add (i64.load (i32.const 0)) (i64.const 1)))
    (call $ic0.stable64_write (i64.const 0) (i64.const 0) (i64.const 8)))
  (func (export "canister_init") (drop (call $ic0.stable64_grow (i64.const 1))) (call $count))
  (func (export "canister_query count") (call $reply (i32.const 0) (i32.const 8)))`);

const [alice, bob] = [1, 2].map((seed) => Ed25519KeyIdentity.generate(new Uint8Array(32).fill(seed)));
const host = new LocalHost();
const server = await startDevServer(host);
afterAll(() => server.close());

const [INSTALL, REINSTALL, UPGRADE] = [{ install: null }, { reinstall: null }, { upgrade: [] }];

function managed(identity = alice, canister = host.create({ sender: alice.getPrincipal() }), options = {}) {
  const agent = HttpAgent.createSync({
    host: server.url,
    rootKey: server.rootKey,
    identity,
    retryTimes: 0,
    ...options,
  });
  const actor = Actor.createActor(service, {
    agent,
    canisterId: 'aaaaa-aa',
    effectiveCanisterId: canister.id,
  });
  const call = (method, fields = {}) =>
    actor[method]({ canister_id: canister.id, target_canister: canister.id, ...fields });
  const install = (mode, fields = {}) =>
    call('install_code', { mode, arg: [], wasm_module: wasm, ...fields });
  return { canister, call, install, count: () => numberIn(canister.query('count')) };
}

it('installs, upgrades and reinstalls, and keeps the canister when it refuses', async () => {
  const { install, count } = managed();
  await expect(install(UPGRADE)).rejects.toThrow('no Wasm module to upgrade');
  await install(INSTALL);
  await install(UPGRADE);
  await expect(install(INSTALL)).rejects.toThrow('is not empty');
  await expect(install(UPGRADE, { arg: [1] })).rejects.toThrow('unreachable');
  await expect(install(REINSTALL, { wasm_module: [1, 2, 3] })).rejects.toThrow('not a WebAssembly module');
  expect(count()).toBe(2);
  await install(REINSTALL);
  expect(count()).toBe(1);
});

it('serves only controllers, and only about the canister in the URL', async () => {
  const { canister, call, install } = managed();
  const asBob = managed(bob, canister);
  await install(INSTALL);
  await expect(asBob.install(REINSTALL)).rejects.toThrow('Only the controllers');
  await expect(asBob.call('canister_status')).rejects.toThrow('Only the controllers');
  await expect(managed().call('stop_canister', { canister_id: canister.id })).rejects.toThrow('in the URL');
  await expect(call('delete_canister')).rejects.toThrow("no update method 'delete_canister'");

  const none = Object.fromEntries(
    Object.keys((await call('canister_status')).settings).map((name) => [name, []]),
  );
  await call('update_settings', {
    settings: { ...none, controllers: [[bob.getPrincipal()]], freezing_threshold: [5] },
  });
  await asBob.call('stop_canister');
  await expect(call('start_canister')).rejects.toThrow('Only the controllers');
  expect(await asBob.call('canister_status')).toMatchObject({
    status: { stopped: null },
    settings: { freezing_threshold: 5n, wasm_memory_limit: 3n * 2n ** 30n },
  });
});

it('installs from chunks that have the hash that was given', async () => {
  const { call, count } = managed();
  const hashes = [];
  for (const chunk of [wasm.subarray(0, 20), wasm.subarray(20)])
    hashes.push(await call('upload_chunk', { chunk }));
  const wasm_module_hash = createHash('sha256').update(wasm).digest();
  const install = (chunk_hashes_list) =>
    call('install_chunked_code', {
      mode: REINSTALL,
      arg: [],
      store_canister: [],
      chunk_hashes_list,
      wasm_module_hash,
    });
  await expect(install(hashes.toReversed())).rejects.toThrow('do not make up a module');
  await install(hashes);
  expect(count()).toBe(1);
  await call('clear_chunk_store');
  await expect(install(hashes)).rejects.toThrow('has not been uploaded');
});

it('takes, replaces and loads snapshots', async () => {
  const { call, install, count } = managed();
  const take = (...replace_snapshot) =>
    call('take_canister_snapshot', { replace_snapshot, uninstall_code: [] });
  await install(INSTALL);
  const first = await take();
  await install(UPGRADE);
  const second = await take(first.id);
  await install(UPGRADE);
  await expect(call('load_canister_snapshot', { snapshot_id: first.id })).rejects.toThrow('has no snapshot');
  await call('load_canister_snapshot', { snapshot_id: second.id });
  expect(count()).toBe(2);
  expect(await call('list_canister_snapshots')).toEqual([second]);
});

it('runs a request that is sent twice once', async () => {
  const twice = async (...request) => (await fetch(...request), fetch(...request));
  const { install, count } = managed(alice, undefined, { fetch: twice });
  await install(INSTALL);
  await install(UPGRADE);
  expect(count()).toBe(2);
});
