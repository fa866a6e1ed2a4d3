// A transport stands between the client and an honest canister, and changes what passes.
import { HttpAgent, pollForResponse } from '@dfinity/agent';
import { Principal } from '@dfinity/principal';
import { verifying } from 'cistern-db/certified';
import { agentTransport, connect } from 'cistern-db/client';
import { initArg } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { CERTIFIED_ROWS } from '../../packages/protocol/src/methods/certified.ts';
import { decodeCbor, encodeCbor } from '../../packages/testing/src/certificates/cbor.ts';
import { rootHash } from '../../packages/testing/src/certificates/hash-tree.ts';
import { Signer } from '../../packages/testing/src/certificates/signer.ts';
import { schema } from '../fixtures/certified/schema.ts';
import { certifiedDataOf } from '../support/certified-data.ts';
import { alice, proofIn, start } from './support.ts';

const certified = true;
const ROWS = [2, 4, 6, 8].map((id) => ({ id, cents: 100 + id }));
const getFour = (db) => db.prices.get(4, { certified });
const range = (db) => db.prices.select({ where: { id: { gt: 2, lte: 6 } }, certified });
let wasm, host, canister, db;

beforeAll(async () => {
  ({ wasm, host, canister, db } = await start());
  await db.prices.insertMany(ROWS);
  await db.offers.insertMany(ROWS);
});

const replyOf = (proof) => encode([CERTIFIED_ROWS.result], [{ Ok: proof }]);
const answering = (reply) => connect(schema, { ...canister.transport(), query: async () => reply });
const caught = (result, words) =>
  expect(result).rejects.toMatchObject({ code: 'INVALID_PROOF', message: expect.stringContaining(words) });

/** The honest proof for a read. */
async function proofFor(read, from = canister) {
  let proof;
  const query = async (method, arg) => {
    proof = proofIn(from.query(method, arg).reply);
    return new Uint8Array();
  };
  await read(connect(schema, { ...from.transport(), query })).catch(() => undefined);
  return proof;
}

/** Puts `change(node)` in place of the row with this id, whose label starts with 0x81 and the id. */
function withRow({ certificate, witness }, id, change) {
  const visit = (node) => {
    if (node[0] === 1) return [1, visit(node[1]), visit(node[2])];
    if (node[0] !== 2) return node;
    return node[1][0] === 0x81 && node[1][1] === id ? change(node) : [2, node[1], visit(node[2])];
  };
  return { certificate, witness: encodeCbor(visit(decodeCbor(witness))) };
}

describe('a lying transport is caught when it', () => {
  const row = (id) => [2, Uint8Array.of(0x81, id, 1, id, 2, 0), [3, Uint8Array.of(1, id, 1, 1)]];
  const [NOT_CERTIFIED, INCOMPLETE] = ['not what the canister has certified', 'does not show every row'];

  test('(but one that only passes the proof on is not)', async () => {
    expect(await range(answering(replyOf(withRow(await proofFor(range), 4, (node) => node))))).toEqual(
      ROWS.slice(1, 3),
    );
  });

  test.each([
    ['alters a value', 4, ([, label]) => [2, label, row(4)[2]], NOT_CERTIFIED],
    ['omits a row', 4, () => [0], NOT_CERTIFIED],
    ['omits the first row behind its true hash', 4, (node) => [4, rootHash(node)], INCOMPLETE],
    ['omits the last row behind its true hash', 6, (node) => [4, rootHash(node)], INCOMPLETE],
    [
      "hides a row's values behind their true hash",
      4,
      ([, label, leaf]) => [2, label, [4, rootHash(leaf)]],
      INCOMPLETE,
    ],
    ['adds a row', 4, (node) => [1, node, row(5)], NOT_CERTIFIED],
    [
      'moves bytes from a label into its hash, which keeps the root',
      4,
      ([, label, leaf]) => [
        2,
        label.subarray(0, 1),
        [4, Uint8Array.of(...label.subarray(1), ...rootHash(leaf))],
      ],
      'malformed',
    ],
  ])('%s', async (_name, id, change, words) => {
    await caught(range(answering(replyOf(withRow(await proofFor(range), id, change)))), words);
  });

  test.each([
    ['another key', getFour, (db) => db.prices.get(8, { certified }), INCOMPLETE],
    ['a key whose neighbour this is', getFour, (db) => db.prices.get(5, { certified }), INCOMPLETE],
    [
      'a lower limit',
      range,
      (db) => db.prices.select({ where: { id: { gt: 2 } }, limit: 1, certified }),
      INCOMPLETE,
    ],
    [
      'the other end of the range',
      (db) => db.prices.select({ orderBy: { id: 'desc' }, limit: 2, certified }),
      (db) => db.prices.select({ limit: 2, certified }),
      INCOMPLETE,
    ],
    [
      'another table with the same rows',
      getFour,
      (db) => db.offers.get(4, { certified }),
      'does not show "prices"',
    ],
  ])('answers for %s', async (_name, read, other, words) => {
    await caught(read(answering(replyOf(await proofFor(other)))), words);
  });

  test('answers for another canister', async () => {
    const other = host.install(wasm, { arg: initArg([alice]) });
    await caught(getFour(answering(replyOf(await proofFor(getFour, other)))), 'not for the canister');
  });

  test('signs with a key of its own', async () => {
    const forger = new Signer(Uint8Array.of(1), () => BigInt(host.time.getTime()) * 1_000_000n);
    const certificate = forger.certifyData(canister.id, certifiedDataOf(canister));
    await caught(
      getFour(answering(replyOf({ ...(await proofFor(getFour)), certificate }))),
      'certificate is not valid',
    );
  });

  test('drops the proof', async () => {
    const proof = await proofFor(getFour);
    const none = new Uint8Array();
    await caught(getFour(answering(replyOf({ ...proof, certificate: none }))), 'certificate is not valid');
    await caught(getFour(answering(replyOf({ ...proof, witness: none }))), 'malformed');
    const pruned = encodeCbor([4, certifiedDataOf(canister)]);
    await caught(getFour(answering(replyOf({ ...proof, witness: pruned }))), 'does not show');
    await caught(getFour(answering((await canister.query('my_permissions')).reply)), 'holds no proof');
  });

  test('replays a stale certificate', async () => {
    const old = await proofFor(getFour);
    await db.prices.update({ where: { id: 4 }, set: { cents: 1 } });
    await caught(
      getFour(answering(replyOf({ ...(await proofFor(getFour)), witness: old.witness }))),
      NOT_CERTIFIED,
    );
    host.advanceTime(300_000);
    expect(await getFour(answering(replyOf(old)))).toEqual(ROWS[1]);
    const strict = verifying(
      { ...canister.transport(), query: async () => replyOf(old) },
      { maxAgeSeconds: 10 },
    );
    await caught(getFour(connect(schema, strict)), '300 seconds old');
    host.advanceTime(1);
    await caught(getFour(answering(replyOf(old))), '301 seconds old');
  });
});

describe("a subnet's certificate", () => {
  const at = (milliseconds) => () => BigInt(Date.now() + milliseconds) * 1_000_000n;
  const [root, subnet] = [1, 2].map((seed) => new Signer(Uint8Array.of(seed), at(0)));
  const LAYOUTS = {
    older: (ranges) => [['subnet', subnet.subnetId, 'canister_ranges'], encodeCbor(ranges)],
    newer: (ranges) => [['canister_ranges', subnet.subnetId, ranges[0][0]], encodeCbor(ranges)],
  };
  const only = (id) => [[id.toUint8Array(), id.toUint8Array()]];
  const delegated = (certificate, parent) =>
    encodeCbor({
      ...decodeCbor(certificate),
      delegation: { subnet_id: subnet.subnetId, certificate: parent },
    });
  const delegation = (ranges = LAYOUTS.older(only(canister.id)), by = root) =>
    by.certify([[['subnet', subnet.subnetId, 'public_key'], subnet.rootKey], ranges]);

  async function readUnder(parent, signer = subnet) {
    const certificate = delegated(signer.certifyData(canister.id, certifiedDataOf(canister)), parent);
    const reply = replyOf({ ...(await proofFor(getFour)), certificate });
    const transport = { query: async () => reply, update: canister.transport().update };
    return getFour(connect(schema, verifying(transport, { canisterId: canister.id, rootKey: root.rootKey })));
  }

  test.each(Object.keys(LAYOUTS))(
    'counts only for the canisters in its ranges, in the %s layout',
    async (layout) => {
      expect(await readUnder(delegation(LAYOUTS[layout](only(canister.id))))).toMatchObject({ id: 4 });
      const elsewhere = only(Principal.fromText('rrkah-fqaaa-aaaaa-aaaaq-cai'));
      await caught(readUnder(delegation(LAYOUTS[layout](elsewhere))), 'certificate is not valid');
    },
  );

  test('needs a recent delegation by the root key itself, and a time that is not far ahead', async () => {
    const [early, late] = [
      new Signer(Uint8Array.of(1), at(-31 * 86_400_000)),
      new Signer(Uint8Array.of(2), at(400_000)),
    ];
    await caught(readUnder(delegation(undefined, subnet)), 'certificate is not valid');
    await caught(
      readUnder(delegated(delegation(undefined, subnet), delegation())),
      'certificate is not valid',
    );
    await caught(readUnder(delegation(undefined, early)), 'certificate is not valid');
    await caught(readUnder(delegation(), late), 'future');
  });
});

test("an agent verifies the development server's proofs with its own root key", async () => {
  await using server = await startDevServer(host);
  const through = async (rootKey) => {
    const agent = await HttpAgent.create({ host: server.url, rootKey, verifyQuerySignatures: false });
    return connect(schema, verifying(agentTransport(agent, canister.id, { pollForResponse })));
  };
  expect(await getFour(await through(server.rootKey))).toMatchObject({ id: 4 });
  await caught(
    getFour(await through(new Signer(Uint8Array.of(3), () => 0n).rootKey)),
    'certificate is not valid',
  );
});

test('verifying says what it lacks', () => {
  const { query, update } = canister.transport();
  expect(() => verifying({ query, update })).toThrow('rootKey');
  expect(() => verifying(canister.transport(), { maxAgeSeconds: NaN })).toThrow('maxAgeSeconds');
});
