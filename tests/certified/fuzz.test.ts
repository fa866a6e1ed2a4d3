// Whatever a node sends, the client gives the true answer or INVALID_PROOF.
import { beforeAll, expect, test } from 'vitest';
import { unpackRow } from '../../packages/client/src/certified/rows.ts';
import { parseWitness, rootHash } from '../../packages/client/src/certified/witness.ts';
import { decodeCbor, encodeCbor } from '../../packages/testing/src/certificates/cbor.ts';
import { schema } from '../fixtures/certified/schema.ts';
import { Random } from '../simulation/random.ts';
import { certifiedDataOf, withoutSignatures } from '../support/certified-data.ts';
import { answerTo, start, unsignedClient } from './support.ts';

const ROWS = Array.from({ length: 40 }, (_, i) => ({ id: 2 * i + 1, cents: i }));
let root, whole;

beforeAll(async () => {
  const { host, canister, db } = await start();
  withoutSignatures(host);
  await db.prices.insertMany(ROWS);
  await unsignedClient(canister, schema, (_witness, bytes) => (whole = bytes)).prices.select({
    certified: true,
  });
  root = certifiedDataOf(canister);
});

function orRefused(work) {
  try {
    return work();
  } catch (error) {
    if (error.code !== 'INVALID_PROOF') throw error;
    return undefined;
  }
}

function mutated(random, original) {
  const bytes = [...original];
  for (let count = 1 + random.below(3); count > 0; count--) {
    const [at, size] = [random.below(bytes.length), 1 + random.below(40)];
    const byte = random.pick([
      random.below(256),
      0,
      1,
      2,
      3,
      4,
      0x58,
      0x59,
      0x5a,
      0x5b,
      0x5f,
      0x81,
      0x82,
      0x83,
      0xff,
    ]);
    random.pick([
      () => (bytes[at] = byte),
      () => bytes.splice(at, 0, byte),
      () => bytes.splice(at, size),
      () => bytes.splice(at, 0, ...original.slice(at, at + size)),
      () => (bytes.length = Math.max(1, at)),
    ])();
  }
  return Uint8Array.from(bytes);
}

test('a damaged witness is refused, or is the tree that a CBOR library reads', () => {
  const random = new Random(1);
  const TAGS = { empty: 0, fork: 1, labeled: 2, leaf: 3, pruned: 4 };
  const asArrays = ({ is, ...parts }) => [
    TAGS[is],
    ...Object.values(parts).map((part) => (part.is ? asArrays(part) : part)),
  ];
  let parsed = 0;
  for (let run = 0; run < 4000; run++) {
    const bytes = mutated(random, whole);
    const witness = orRefused(() => parseWitness(bytes));
    if (!witness) continue;
    parsed++;
    expect(Buffer.compare(encodeCbor(asArrays(witness)), encodeCbor(decodeCbor(bytes)))).toBe(0);
    expect(Buffer.compare(rootHash(witness), root) === 0).toBe(Buffer.compare(bytes, whole) === 0);
  }
  expect(parsed).toBeGreaterThan(50);
});

test('a witness that is very deep or claims to be very long is refused', () => {
  const deep = Uint8Array.from([0xd9, 0xd9, 0xf7, ...Array(100_000).fill([0x83, 1]).flat()]);
  for (const bytes of [deep, Uint8Array.of(0xd9, 0xd9, 0xf7, 0x82, 3, 0x5a, 0xff, 0xff, 0xff, 0xff)])
    expect(() => parseWitness(bytes)).toThrow('malformed');
});

test('any pruning of the true tree gives the true answer, or none', () => {
  const random = new Random(2);
  const tree = parseWitness(whole);
  const hashes = new Map();
  const pruned = (node, chance) => {
    if (!hashes.has(node)) hashes.set(node, rootHash(node));
    if (random.chance(chance)) return { is: 'pruned', bytes: hashes.get(node) };
    if (node.is === 'fork')
      return { ...node, left: pruned(node.left, chance), right: pruned(node.right, chance) };
    return node.below ? { ...node, below: pruned(node.below, chance) } : node;
  };
  let answered = 0;
  for (let run = 0; run < 3000; run++) {
    const [gte, limit, order] = [
      random.below(84),
      random.pick([undefined, 1, 3]),
      random.pick(['asc', 'desc']),
    ];
    const lt = gte + random.pick([1, 2, 8, 80]);
    const options = { where: { id: { gte, lt } }, orderBy: { id: order }, limit };
    const answer = orRefused(() => answerTo(pruned(tree, random.pick([0.02, 0.1])), 'prices', options));
    if (!answer) continue;
    answered++;
    const rows = ROWS.filter(({ id }) => id >= gte && id < lt);
    expect(answer).toEqual((order === 'asc' ? rows : rows.reverse()).slice(0, limit));
  }
  expect(answered).toBeGreaterThan(500);
  expect(answered).toBeLessThan(2500);
});

test('any bytes are a row, or are refused', () => {
  const random = new Random(3);
  const row = Uint8Array.of(1, 5, 9, 10, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 12, 2, 0x61, 0x62, 13);
  expect(unpackRow(row)).toEqual([5n, null, 1, Uint8Array.of(0x61, 0x62), undefined]);
  const results = Array.from({ length: 3000 }, () => orRefused(() => unpackRow(mutated(random, row))));
  expect(new Set(results.map(Array.isArray))).toEqual(new Set([true, false]));
});
