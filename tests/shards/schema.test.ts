import { Column, defineSchema, HasMany, Sanitize, Table, trim } from 'cistern-db';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bucketOf, countBuckets, holdsRange, withoutRange, withRange } from '#query';
import { placementOf } from '#schema';
import { schema } from '../fixtures/shards/schema.ts';
import { check, column, kernel, literal, VALUES } from '../kernel/support.ts';
import { buildExample, buildFixture } from '../support/build.ts';

function order(options, { shop = Column.text(), code = Column.text() } = {}) {
  @Table('orders', { shardBy: 'shop', primaryKey: ['shop', 'id'], ...options })
  class Order {
    @shop shop;
    @Column.uint32() id;
    @code code;
  }
  return Order;
}

const MISTAKES = {
  'which is not a column': () => ({ Order: order({ shardBy: 'store' }) }),
  'the primary key must include the tenant': () => ({ Order: order({ primaryKey: ['id'] }) }),
  'no shard could keep (code) unique': () => ({ Order: order({}, { code: Column.text({ unique: true }) }) }),
  'cannot ignore the case': () => ({
    Order: order({ indexes: [{ columns: ['shop', 'code'], unique: true, ignoreCase: true }] }),
  }),
  'a tenant is text, an integer': () => ({ Order: order({}, { shop: Column.float() }) }),
  "cannot have storage: 'text'": () => ({ Order: order({}, { shop: Column.uuid({ storage: 'text' }) }) }),
  'db.shards is reserved': () => ({ shards: order() }),
  'cannot have a sanitizer': () => {
    @Table('shops', { shardBy: 'id' })
    class Shop {
      @Sanitize(trim) @Column.text({ primaryKey: true }) id;
    }
    return { Shop };
  },
  'each shard would count alone': () => {
    @Table('shops', { shardBy: 'id' })
    class Shop {
      @Column.uint32({ primaryKey: true, autoIncrement: true }) id;
    }
    return { Shop };
  },
  'it is uint32, but the tenant orders.shop is text': () => {
    @Table('shops', { shardBy: 'id' })
    class Shop {
      @Column.uint32({ primaryKey: true }) id;
    }
    return { Order: order(), Shop };
  },
  "Pair the two tables' tenant columns": () => {
    const Order = order({ foreignKeys: [{ columns: ['code', 'id'], references: () => Order }] });
    return { Order };
  },
  'cannot lead to one that has it': () => {
    const Order = order({}, { code: Column.text({ references: () => Product }) });
    @Table('products')
    class Product {
      @Column.text({ primaryKey: true }) code;
      @HasMany(() => Order, 'code') orders;
    }
    return { Order, Product };
  },
};

test.each(Object.entries(MISTAKES))('a schema is refused: %s', (message, classes) => {
  expect(() => defineSchema(classes())).toThrow(message);
});

test('a table is copied if a sharded one leads to it', () => {
  const places = Object.fromEntries([...placementOf(schema)].map(([{ name }, place]) => [name, place]));
  expect(places).toMatchObject({ items: 'sharded', products: 'copied', settings: 'home' });
});

test.each(['text', 'uuid', 'principal', 'int8', 'int64', 'uint32', 'uint64', 'nat'])(
  'the client and the kernel put a %s in the same bucket',
  (kind) => {
    const { values, rows } = kernel();
    const spec = {
      sql: 'SELECT cistern_bucket(?1)',
      params: [{ from: 'slot', slot: 0, target: column(kind) }],
    };
    check(
      fc.property(VALUES[kind], (value) => {
        values.load([literal(kind, value)]);
        expect(Number(rows(spec)[0][0])).toBe(bucketOf(literal(kind, value)));
      }),
      50,
    );
  },
);

test('buckets never change, since stored rows are placed by them', () => {
  const tenants = [
    literal('text', 'north'),
    literal('text', ''),
    literal('uint32', 1),
    literal('nat', 2n ** 70n),
  ];
  expect(tenants.map(bucketOf)).toMatchInlineSnapshot(`
    [
      3894,
      3083,
      1946,
      1389,
    ]
  `);
});

test('ranges of buckets behave as sets', () => {
  const range = fc.tuple(fc.nat(20), fc.nat(5)).map(([first, more]) => [first, first + more]);
  check(
    fc.property(fc.array(fc.tuple(fc.boolean(), range)), (changes) => {
      const set = new Set();
      let ranges = [];
      for (const [adds, [first, last]] of changes) {
        ranges = (adds ? withRange : withoutRange)(ranges, [first, last]);
        for (let bucket = first; bucket <= last; bucket++) set[adds ? 'add' : 'delete'](bucket);
      }
      expect(countBuckets(ranges)).toBe(set.size);
      expect([...set].every((bucket) => holdsRange(ranges, [bucket, bucket]))).toBe(true);
      expect([...set].map((bucket) => [bucket, bucket]).reduce(withRange, [])).toEqual(ranges);
    }),
  );
});

test('a canister with no shardBy has neither the methods nor the code', async () => {
  const parts = ({ wasm, did }) => [
    did.includes('shard_'),
    Buffer.from(wasm).includes('INSERT INTO _cistern_outbox'),
  ];
  expect([parts(await buildFixture('shards')), parts(await buildExample())]).toEqual([
    [true, true],
    [false, false],
  ]);
});
