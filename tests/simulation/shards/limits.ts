import assert from 'node:assert/strict';
import { Cluster, moveRange } from '#client';
import { BUCKETS, MOST_BUCKET_BYTES, MOST_BUCKET_ROWS } from '#query';
import { shopsIn } from '../../shards/support.ts';
import { makeCluster } from '../../support/cluster.ts';
import { codeOf } from '../../support/failures.ts';

const LAST = BUCKETS - 1;
const [shop] = shopsIn([LAST, LAST]);

export async function checkRowLimit() {
  const { db, ids, addShard, direct } = await makeCluster();
  await db.shops.insert({ id: shop });
  await db.sql
    .execute`WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${MOST_BUCKET_ROWS})
    INSERT INTO orders (shop, id, total, note) SELECT ${shop}, randomblob(16), i, 'a note of order ' || i FROM n`;
  const other = await addShard();
  assert.deepEqual(await db.shards.rebalance(), { bucketsMoved: 2048, rowsMoved: 0, tooLarge: [LAST] });
  await db.orders.delete({ where: { shop, total: 1 } });
  assert.deepEqual(await db.shards.drain(ids[0]), {
    bucketsMoved: 2048,
    rowsMoved: MOST_BUCKET_ROWS,
    tooLarge: [],
  });
  assert.equal(await direct(other).orders.count({ where: { shop } }), MOST_BUCKET_ROWS - 1);
}

export async function checkByteLimit() {
  const { db, ids, addShard, direct, transportFor } = await makeCluster();
  await db.shops.insert({ id: shop });
  for (let total = 0; total < 128; total++) {
    await db.sql.execute`INSERT INTO orders (shop, id, total, receipt)
      VALUES (${shop}, randomblob(16), ${total}, zeroblob(${MOST_BUCKET_BYTES / 128}))`;
  }
  const other = await addShard();
  const move = () => moveRange(new Cluster(ids[0], transportFor), ids[0], other, [LAST, LAST]);
  assert.equal(await codeOf(move()), 'LIMIT_EXCEEDED');
  await db.orders.update({ where: { shop, total: 0 }, set: { receipt: new Uint8Array(1_000_000) } });
  await move();
  assert.equal(await direct(other).orders.count({ where: { shop } }), 128);
}
