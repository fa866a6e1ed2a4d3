// Cursors and feed positions. Their checksum stops no forger, so half of the damaged ones are given a right one.
import assert from 'node:assert/strict';
import { changes as readChanges } from '../../packages/client/src/live/changes.ts';
import { cursorValues } from '../../packages/client/src/shards/merge/cursor-values.ts';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { schema } from '../fixtures/feeds/schema.ts';
import { times } from '../support/lists.ts';
import { openWith, withLog } from './database.ts';
import { endingOf, fuzzer, orRefused, refusal, REFUSED } from './fuzzer.ts';
import { damagedBytes } from './inputs.ts';

const VALUES = [
  null,
  0,
  -1,
  128,
  -32769,
  2n ** 63n - 1n,
  -(2n ** 63n),
  0.5,
  -1e300,
  '',
  'é\0',
  Uint8Array.of(),
  new Uint8Array(130),
];
const hex = (bytes) => Buffer.from(bytes).toString('hex');

function sealed(body) {
  const checksum = Buffer.alloc(4);
  checksum.writeInt32LE(body.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5 | 0));
  return new Uint8Array(Buffer.concat([body, checksum]));
}

function damaged(random, original) {
  const isForged = random.chance(0.5);
  const cursor = isForged
    ? sealed(damagedBytes(random, original.subarray(0, -4)))
    : damagedBytes(random, original);
  return { cursor, isForged, isIntact: Buffer.compare(cursor, original) === 0 };
}

const asSorted = (value) =>
  typeof value === 'string' ? `a${hex(value)}` : value instanceof Uint8Array ? `b${hex(value)}` : value;

const UNPACK = `SELECT CASE typeof(v) WHEN 'text' THEN 'a' || lower(hex(v)) WHEN 'blob' THEN 'b' || lower(hex(v)) ELSE v END
  FROM (SELECT cistern_unpack(?1, ?2) AS v)`;

/** The kernel reads back what it packed, and refuses damage. What it accepts, the client that merges shards reads alike. */
export const packing = fuzzer((random) => {
  const { sql } = openNodeEngine();
  const unpack = (cursor, index) => {
    try {
      return sql.query(UNPACK, [cursor, index])[0][0];
    } catch (error) {
      assert.match(error.message, /cursor is damaged/);
      return REFUSED;
    }
  };
  // One side gives an integer as a bigint, and the other as a number.
  const assertSame = (one, other) => assert.ok(one == other, `${String(one)} is not ${String(other)}`);
  return {
    next() {
      const values = times(3, () => random.pick(VALUES));
      const [[original]] = sql.query('SELECT cistern_pack(7, ?, ?, ?)', values);
      return { values, index: random.below(3), ...damaged(random, original) };
    },
    judge({ values, index, cursor, isForged, isIntact }) {
      const value = unpack(cursor, index + 1);
      const merged = orRefused(() => cursorValues(cursor), 'MALFORMED_MESSAGE');
      if (isIntact) assertSame(value, asSorted(values[index]));
      else if (!isForged) assert.equal(value, REFUSED);
      if (value !== REFUSED) assertSame(value, merged[index]);
      return endingOf(value);
    },
  };
});

/** `pageAfter` reads three of twelve ids. Whatever it accepts must give a run of them, and the true cursor the next run. */
const paging = (pageAfter) =>
  fuzzer(async (random) => {
    const { db, runner, caller } = openWith(schema, withLog(schema));
    const feed = (options) =>
      readChanges(schema.tables.get('lists'), (request) => runner.result(request, caller), options);
    const { next: start } = await feed({});
    const lists = {
      page: (options) => db.lists.page(options),
      changes: (options) => feed({ ...options, after: options.after ?? start }),
    };
    for (let id = 1; id <= 12; id++) db.lists.insert({ id, name: `name ${id + 10}` });
    const cursors = [];
    for (let index = 0; index < 3; index++) cursors.push((await pageAfter(lists, cursors.at(-1))).next);
    return {
      next() {
        const page = random.below(cursors.length);
        return { page, ...damaged(random, Buffer.from(cursors[page], 'hex')) };
      },
      async judge({ page, cursor, isForged, isIntact }) {
        const found = await pageAfter(lists, hex(cursor)).catch(refusal);
        if (isIntact)
          assert.deepEqual(
            found.ids,
            times(3, (index) => 3 * page + 4 + index),
          );
        else if (!isForged) assert.equal(found, REFUSED);
        else if (found !== REFUSED)
          assert.deepEqual(
            found.ids,
            times(Math.min(found.ids.length, 3), (index) => found.ids[0] + index),
          );
        return endingOf(found);
      },
    };
  });

export const pages = paging(async (lists, after) => {
  const { rows, next } = lists.page({ orderBy: { name: 'asc' }, limit: 3, after });
  return { ids: rows.map(({ id }) => id), next };
});

export const positions = paging(async (lists, after) => {
  const { changes, next } = await lists.changes({ after, limit: 3 });
  return { ids: changes.map(({ key }) => key.id), next };
});
