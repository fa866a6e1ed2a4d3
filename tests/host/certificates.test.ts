import { Certificate, lookupResultToBuffer } from '@dfinity/agent';
import { lebDecode, PipeArrayBuffer } from '@dfinity/candid';
import { LocalHost } from 'cistern-db/testing';
import { expect, it } from 'vitest';
import { watCanister } from '../support/wat.ts';

const code = watCanister(`
  (func (export "canister_update set")
    (i32.store (i32.const 0) (i32.const 0x04030201))
    (call $ic0.certified_data_set (i32.const 0) (i32.const 4))
    (call $reply (i32.const 0) (i32.const 0)))
  (func (export "canister_query certificate")
    (call $ic0.data_certificate_copy (i32.const 100) (i32.const 0) (call $ic0.data_certificate_size))
    (call $reply (i32.const 100) (call $ic0.data_certificate_size)))
`);

it("signs a query's data certificate with the host's root key, at the host's time", async () => {
  const host = new LocalHost();
  const canister = host.install(code);
  canister.update('set');
  host.advanceTime(1234);
  const { reply: certificate } = canister.query('certificate');
  const verify = (rootKey) =>
    Certificate.create({ certificate, rootKey, canisterId: canister.id, disableTimeVerification: true });

  const verified = await verify(host.rootKey);
  const read = (...path) => lookupResultToBuffer(verified.lookup_path(path));
  expect([...read('canister', canister.id.toUint8Array(), 'certified_data')]).toEqual([1, 2, 3, 4]);
  expect(lebDecode(new PipeArrayBuffer(read('time')))).toBe(BigInt(host.time.getTime()) * 1_000_000n);
  await expect(verify(new LocalHost({ seed: 1 }).rootKey)).rejects.toThrow(/signature/i);
});
