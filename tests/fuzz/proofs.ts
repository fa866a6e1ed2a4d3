// Whatever a node sends for a certified read, the client gives the true rows or INVALID_PROOF.
import assert from 'node:assert/strict';
import { certifiedData } from '../../packages/client/src/certified/certificate.ts';
import { unpackRow } from '../../packages/client/src/certified/rows.ts';
import { parseWitness, rootHash } from '../../packages/client/src/certified/witness.ts';
import { decodeCbor, encodeCbor } from '../../packages/testing/src/certificates/cbor.ts';
import { Signer } from '../../packages/testing/src/certificates/signer.ts';
import { alice, answerTo, start, unsignedClient } from '../certified/support.ts';
import { schema } from '../fixtures/certified/schema.ts';
import { withoutSignatures } from '../support/certified-data.ts';
import { times } from '../support/lists.ts';
import { endingOf, fuzzer, orRefused, refusal, REFUSED } from './fuzzer.ts';
import { damagedBytes } from './inputs.ts';

const ROWS = times(40, (index) => ({ id: 2 * index + 1, cents: index }));
const isSame = (one, other) => Buffer.compare(one, other) === 0;

/** A real canister's witnesses: of one row, of a gap, and of all rows. */
async function realWitnesses() {
  const { host, canister, db } = await start();
  withoutSignatures(host);
  await db.prices.insertMany(ROWS);
  const found = [];
  const { prices } = unsignedClient(canister, schema, (_witness, bytes) => found.push(bytes));
  for (const where of [{ id: 7 }, { id: 8 }, undefined]) await prices.select({ where, certified: true });
  return found;
}

let real;

const TAGS = { empty: 0, fork: 1, labeled: 2, leaf: 3, pruned: 4 };
const asArrays = ({ is, ...parts }) => [
  TAGS[is],
  ...Object.values(parts).map((part) => (part.is ? asArrays(part) : part)),
];

/** A damaged witness is refused, or is the tree that a CBOR library reads, and another tree has another root. */
export const witnesses = fuzzer(async (random) => {
  const samples = (await (real ??= realWitnesses())).slice(0, 2);
  const trees = samples.map((bytes) => encodeCbor(decodeCbor(bytes)));
  const root = rootHash(parseWitness(samples[0]));
  return {
    next: () => damagedBytes(random, random.pick(samples), 3),
    judge(bytes) {
      const witness = orRefused(() => parseWitness(bytes), 'INVALID_PROOF');
      if (witness === REFUSED) return 'refused';
      const tree = encodeCbor(asArrays(witness));
      assert.ok(isSame(tree, encodeCbor(decodeCbor(bytes))));
      assert.equal(
        isSame(rootHash(witness), root),
        trees.some((known) => isSame(known, tree)),
      );
      return 'accepted';
    },
  };
});

/** A pruning of the true tree has the true root, so it must give the true answer, or none. */
export const prunings = fuzzer(async (random) => {
  const tree = parseWitness((await (real ??= realWitnesses())).at(-1));
  const hashes = new Map();
  const pruned = (node, chance) => {
    if (!hashes.has(node)) hashes.set(node, rootHash(node));
    if (random.chance(chance)) return { is: 'pruned', bytes: hashes.get(node) };
    if (node.is === 'fork')
      return { ...node, left: pruned(node.left, chance), right: pruned(node.right, chance) };
    return node.below ? { ...node, below: pruned(node.below, chance) } : node;
  };
  return {
    next: () => ({
      gte: random.below(84),
      width: random.pick([1, 2, 8, 80]),
      limit: random.pick([undefined, 1, 3]),
      order: random.pick(['asc', 'desc']),
      witness: pruned(tree, random.pick([0.02, 0.1])),
    }),
    judge({ gte, width, limit, order, witness }) {
      const options = { where: { id: { gte, lt: gte + width } }, orderBy: { id: order }, limit };
      const answer = orRefused(() => answerTo(witness, 'prices', options), 'INVALID_PROOF');
      const rows = ROWS.filter(({ id }) => id >= gte && id < gte + width);
      if (answer !== REFUSED)
        assert.deepEqual(answer, (order === 'asc' ? rows : rows.reverse()).slice(0, limit));
      return endingOf(answer);
    },
  };
});

const ROW = Uint8Array.of(1, 5, 9, 10, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 12, 2, 0x61, 0x62, 13);
const CELLS = [5n, null, 1, Uint8Array.of(0x61, 0x62), undefined];

/** Any bytes are refused, or are whole cells, which change nothing of the cells that follow. */
export const leaves = fuzzer((random) => ({
  next: () => damagedBytes(random, ROW),
  judge(bytes) {
    const cells = orRefused(() => unpackRow(bytes), 'INVALID_PROOF');
    if (cells !== REFUSED) assert.deepEqual(unpackRow(Buffer.concat([bytes, ROW])), [...cells, ...CELLS]);
    return endingOf(cells);
  },
}));

/** A damaged certificate never gives other data than was signed. Each that can be parsed costs a BLS verification. */
export const certificates = fuzzer((random) => {
  const now = Date.UTC(2026, 0, 31);
  const signer = new Signer(new Uint8Array(32), () => BigInt(now) * 1_000_000n);
  const data = new Uint8Array(32).fill(7);
  const signed = new Uint8Array(signer.certifyData(alice, data));
  const trust = { canisterId: alice, rootKey: () => signer.rootKey, now: () => now };
  let made = 0;
  return {
    next: () => (made++ === 0 ? signed : damagedBytes(random, signed)),
    async judge(bytes) {
      const found = await certifiedData(bytes, trust, 300).catch((error) => refusal(error, 'INVALID_PROOF'));
      if (found !== REFUSED || isSame(bytes, signed)) assert.ok(isSame(found, data));
      return endingOf(found);
    },
  };
});
