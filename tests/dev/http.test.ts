import { createHash } from 'node:crypto';
import { request as httpRequest } from 'node:http';
import { Cbor, Certificate, HttpAgent, lookupResultToBuffer, requestIdOf } from '@dfinity/agent';
import { DelegationChain, DelegationIdentity, ECDSAKeyIdentity, Ed25519KeyIdentity } from '@dfinity/identity';
import { Secp256k1KeyIdentity } from '@dfinity/identity-secp256k1';
import { Principal } from '@dfinity/principal';
import { LocalHost } from 'cistern-db/testing';
import { afterAll, describe, expect, it } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { decodeCbor, encodeCbor } from '../../packages/testing/src/certificates/cbor.ts';
import { emitModule } from '../../packages/linker/src/wasm/emit.ts';
import { parseModule } from '../../packages/linker/src/wasm/parse.ts';
import { numberIn, watCanister } from '../support/wat.ts';

const code = watCanister(`
  (func (export "canister_inspect_message")
    (if (i32.eqz (call $ic0.msg_arg_data_size)) (then (call $ic0.accept_message))))
  (func (export "canister_update bump")
    (i64.store (i32.const 0) (i64.add (i64.load (i32.const 0)) (i64.const 1)))
    (call $ic0.certified_data_set (i32.const 0) (i32.const 8))
    (call $ic0.msg_reply))
  (func (export "canister_query count") (call $reply (i32.const 0) (i32.const 8)))
  (func (export "canister_query fail") (unreachable))
  (func (export "canister_query certificate")
    (call $ic0.data_certificate_copy (i32.const 100) (i32.const 0) (call $ic0.data_certificate_size))
    (call $reply (i32.const 100) (call $ic0.data_certificate_size)))
  (func (export "canister_query caller")
    (call $ic0.msg_caller_copy (i32.const 100) (i32.const 0) (call $ic0.msg_caller_size))
    (call $reply (i32.const 100) (call $ic0.msg_caller_size)))`);
const customs = ['icp:public candid:service', 'icp:private secret'].map((name) => ({
  name,
  bytes: Buffer.from('text'),
}));
const wasm = emitModule({ ...parseModule(code), customs });

const [alice, mallory, session] = [1, 2, 3].map((seed) =>
  Ed25519KeyIdentity.generate(new Uint8Array(32).fill(seed)),
);
const host = new LocalHost();
const [canister, other] = [host.install(wasm, { sender: alice.getPrincipal() }), host.install(wasm)];
const server = await startDevServer(host, { origins: ['https://app.test'] });
afterAll(() => server.close());

const NONE = new Uint8Array();
const count = () => numberIn(canister.query('count'));
const inMinutes = (minutes) => BigInt(Date.now() + minutes * 60_000) * 1_000_000n;
const agentFor = (identity, options = {}) =>
  HttpAgent.create({ host: server.url, rootKey: server.rootKey, identity, retryTimes: 0, ...options });
const delegate = async (minutes, targets = undefined) =>
  DelegationIdentity.fromDelegation(
    session,
    await DelegationChain.create(alice, session.getPublicKey(), new Date(Date.now() + minutes * 60_000), {
      targets,
    }),
  );

function callOf(fields = {}) {
  const nonce = crypto.getRandomValues(new Uint8Array(8));
  const common = { sender: alice.getPrincipal().toUint8Array(), ingress_expiry: inMinutes(1), nonce };
  return {
    request_type: 'call',
    canister_id: canister.id.toUint8Array(),
    method_name: 'bump',
    arg: NONE,
    ...common,
    ...fields,
  };
}

async function signed(content, identity = alice) {
  return Cbor.decode(Cbor.encode((await identity.transformRequest({ body: content })).body));
}

async function post(envelope, { version = 3, action = 'call', id = canister.id.toText() } = {}) {
  const body = envelope instanceof Uint8Array ? envelope : encodeCbor(envelope);
  const response = await fetch(`${server.url}/api/v${version}/canister/${id}/${action}`, {
    method: 'POST',
    body,
  });
  const bytes = new Uint8Array(await response.arrayBuffer());
  return {
    status: response.status,
    body: response.status === 200 ? decodeCbor(bytes) : Buffer.from(bytes).toString(),
  };
}

async function verified(certificate) {
  const checked = await Certificate.create({ certificate, rootKey: server.rootKey, canisterId: canister.id });
  return (...path) => Buffer.from(lookupResultToBuffer(checked.lookup_path(path)) ?? 'absent');
}

async function readState(identity, ...paths) {
  const labels = paths.map((path) => path.map((label) => new Uint8Array(Buffer.from(label))));
  const content = {
    request_type: 'read_state',
    paths: labels,
    sender: identity.getPrincipal().toUint8Array(),
    ingress_expiry: inMinutes(1),
  };
  return post(await signed(content, identity), { action: 'read_state' });
}

describe('a signed request', () => {
  it.each([
    ['Ed25519', () => alice],
    ['secp256k1', () => Secp256k1KeyIdentity.generate()],
    ['P-256', () => ECDSAKeyIdentity.generate()],
    ['a delegation', () => delegate(1, [canister.id])],
  ])('reaches the canister as its sender with %s, unless it was altered', async (_, make) => {
    const identity = await make();
    const { reply } = await (
      await agentFor(identity)
    ).query(canister.id, { methodName: 'caller', arg: NONE });
    expect([...reply.arg]).toEqual([...identity.getPrincipal().toUint8Array()]);

    const envelope = await signed(callOf({ sender: reply.arg }), identity);
    const altered = { ...envelope, content: { ...envelope.content, method_name: 'count' } };
    expect(await post(altered)).toEqual({ status: 400, body: 'Invalid signature on the request.' });
  });

  it.each([
    ['has no signature', () => ({ content: callOf() }), 'no signature'],
    ["is signed with another's key", () => signed(callOf(), mallory), 'not the principal of the public key'],
    ['is anonymous and signed', () => signed(callOf({ sender: Uint8Array.of(4) })), 'must not be signed'],
    ['has expired', () => signed(callOf({ ingress_expiry: inMinutes(-1) })), 'Invalid request expiry'],
    ['expires too late', () => signed(callOf({ ingress_expiry: inMinutes(6) })), 'Invalid request expiry'],
    ['has an expired delegation', async () => signed(callOf(), await delegate(-1)), 'delegation has expired'],
    [
      'is delegated for another canister',
      async () => signed(callOf(), await delegate(1, [other.id])),
      'targets',
    ],
    [
      'has a delegation that was extended',
      async () => {
        const envelope = await signed(callOf(), await delegate(-1));
        envelope.sender_delegation[0].delegation.expiration = inMinutes(1);
        return envelope;
      },
      'Invalid signature on a delegation',
    ],
    [
      'has a key of an unknown kind',
      () => ({
        content: callOf({ sender: Principal.selfAuthenticating(server.rootKey).toUint8Array() }),
        sender_pubkey: server.rootKey,
        sender_sig: new Uint8Array(64),
      }),
      'takes Ed25519',
    ],
    [
      'names another canister than its URL',
      () => signed(callOf({ canister_id: other.id.toUint8Array() })),
      'in the URL',
    ],
    ['is a query', () => signed(callOf({ request_type: 'query' })), 'sent to the call endpoint'],
    ['lacks a field', () => ({ content: { request_type: 'call' } }), 'malformed'],
    ['is not CBOR', () => Uint8Array.of(0xff, 0xff), 'not CBOR'],
  ])('is refused if it %s', async (_, make, reason) => {
    const before = count();
    expect(await post(await make())).toEqual({ status: 400, body: expect.stringContaining(reason) });
    expect(count()).toBe(before);
  });

  it('is refused if it is too large', async () => {
    expect((await post(await signed(callOf({ arg: new Uint8Array(3 << 20) })))).status).toBe(413);
  });
});

describe('a call', () => {
  it('runs once, however often and at whichever version it is sent', async () => {
    const content = callOf();
    const [envelope, id, before] = [await signed(content), requestIdOf(content), count()];
    expect((await post(envelope, { version: 2 })).status).toBe(202);
    const answers = [
      await post(envelope, { version: 3 }),
      await post(envelope, { version: 4 }),
      await readState(alice, ['request_status', id]),
    ];
    for (const { body } of answers) {
      expect(String((await verified(body.certificate))('request_status', id, 'status'))).toBe('replied');
    }
    expect(count()).toBe(before + 1);
    expect((await readState(mallory, ['request_status', id])).status).toBe(403);
  });

  it('is checked before it is recognised, so a copy of one that has run can be refused', async () => {
    const content = callOf();
    const [envelope, id] = [await signed(content), requestIdOf(content)];
    await post(envelope);
    canister.stop();
    const again = await post(envelope);
    canister.start();
    expect(again.body).toMatchObject({ status: 'non_replicated_rejection', error_code: 'IC0508' });
    const read = await verified((await readState(alice, ['request_status', id])).body.certificate);
    expect(String(read('request_status', id, 'status'))).toBe('replied');
  });

  it("has the canister's reject certified, and a refusal by inspect_message not", async () => {
    const content = callOf({ method_name: 'fail' });
    const read = await verified((await post(await signed(content))).body.certificate);
    const field = (name) => String(read('request_status', requestIdOf(content), name));
    expect(['status', 'reject_code', 'error_code'].map(field)).toEqual(['rejected', '\x05', 'IC0502']);

    const uninvited = await signed(callOf({ arg: Uint8Array.of(1) }));
    expect((await post(uninvited)).body).toMatchObject({
      status: 'non_replicated_rejection',
      reject_code: 4,
    });
    expect((await post(uninvited, { version: 2 })).body).toMatchObject({ reject_code: 4 });
  });
});

describe('a query', () => {
  it('has its reject signed too, and fails under another root key', async () => {
    const fail = (agent) => agent.query(canister.id, { methodName: 'fail', arg: NONE });
    expect(await fail(await agentFor(alice))).toMatchObject({ status: 'rejected', reject_code: 5 });
    await using impostor = await startDevServer(new LocalHost());
    await expect(fail(await agentFor(alice, { rootKey: impostor.rootKey }))).rejects.toThrow(/signature/i);
  });

  it("can carry a certificate for the canister's data", async () => {
    canister.update('bump', NONE);
    const read = await verified(canister.query('certificate').reply);
    expect(numberIn({ reply: read('canister', canister.id.toUint8Array(), 'certified_data') })).toBe(count());
  });
});

describe('read_state', () => {
  const at = (...path) => ['canister', canister.id.toUint8Array(), ...path];

  it('gives the module hash and metadata, private metadata to controllers only', async () => {
    const paths = [at('metadata', 'candid:service'), at('metadata', 'secret'), at('metadata', 'none')];
    const read = await verified((await readState(alice, ...paths, at('module_hash'))).body.certificate);
    expect(paths.map((path) => String(read(...path)))).toEqual(['text', 'text', 'absent']);
    expect(read(...at('module_hash'))).toEqual(createHash('sha256').update(wasm).digest());
    expect((await readState(mallory, at('metadata', 'candid:service'))).status).toBe(200);
    expect((await readState(mallory, at('metadata', 'secret'))).status).toBe(403);
  });

  it.each([
    [[]],
    [['request_status']],
    [at('metadata')],
    [['canister', other.id.toUint8Array(), 'module_hash']],
  ])('refuses a path that is too wide or elsewhere (%#)', async (path) => {
    expect((await readState(alice, path)).status).toBe(404);
  });
});

describe('a browser', () => {
  const ask = (method, headers) =>
    new Promise((resolve) => {
      httpRequest(`${server.url}/api/v2/status`, { method, headers }, (response) => {
        resolve([response.resume().statusCode, response.headers['access-control-allow-origin']]);
      }).end();
    });

  it.each(['http://localhost:5173', 'http://127.0.0.1:8080', 'https://app.test'])(
    'may call from %s',
    async (origin) => {
      expect(await ask('OPTIONS', { origin })).toEqual([204, origin]);
      expect(await ask('GET', { origin })).toEqual([200, origin]);
    },
  );

  it.each([
    { origin: 'https://other.test' },
    { origin: 'http://localhost.other.test' },
    { origin: 'null' },
    { host: 'other.test' },
  ])('is refused with %j', async (headers) => {
    expect(await ask('GET', headers)).toEqual([403, undefined]);
  });
});

it('says so when the port is taken', async () => {
  await expect(startDevServer(new LocalHost(), { port: Number(new URL(server.url).port) })).rejects.toThrow(
    'is in use',
  );
});
