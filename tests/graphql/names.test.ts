import { Column, defineSchema, HasMany, Table } from 'cistern-db';
import { databaseCanister, graphql } from 'cistern-db/canister';
import { buildSchema, validateSchema } from 'graphql';
import { expect, test } from 'vitest';
import { buildExample, buildFixture } from '../support/build.ts';
import { sdlOf } from './support.ts';

function judged(classes) {
  const schema = buildSchema(sdlOf(defineSchema(classes).tables.values()));
  expect(validateSchema(schema)).toEqual([]);
  return schema;
}

const serving = (classes, options) => () =>
  databaseCanister({ schema: defineSchema(classes), serve: [graphql()], ...options });

@Table('orders')
class Order {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.oneOf(['NEW']) status!: 'NEW';
  @Column.oneOf(['true', 'false']) paid!: 'true' | 'false';
  @Column.text() linesCount!: string;
  @HasMany(() => OrderStatus, 'order_id') lines!: unknown;
}

@Table('order_statuses')
class OrderStatus {
  @Column.date({ primaryKey: true }) day!: string;
  @Column.uint32({ references: () => Order }) order_id!: number;
}

test("the user's names win over those that can give way", () => {
  @Table('subscriptions')
  class Subscription {
    @Column.text({ primaryKey: true }) ids!: string;
  }
  @Table('decimals')
  class Decimal {
    @Column.text({ primaryKey: true }) id!: string;
  }
  const schema = judged({ Order, OrderStatus, Subscription, Decimal });
  const { status, paid, linesCount } = schema.getType('Order').getFields();
  expect([status, paid, linesCount].map(({ type }) => `${type}`)).toEqual([
    'OrderStatusEnum!',
    'String!',
    'String!',
  ]);
  expect(schema.getSubscriptionType()).toBeUndefined();
});

test('a clash is refused by name, unless its table is not exposed', () => {
  @Table('queries')
  class Query {
    @Column.text({ primaryKey: true }) id!: string;
  }
  @Table('floats')
  class Float {
    @Column.text({ primaryKey: true }) id!: string;
  }
  @Table('inputs')
  class ReadOrderInput {
    @Column.text({ primaryKey: true }) id!: string;
  }
  expect(serving({ Query })).toThrow('two types called Query: one of its own, and one for the class Query');
  expect(serving({ Float })).toThrow('two types called Float');
  expect(serving({ Order, OrderStatus, ReadOrderInput })).toThrow(
    'one for the class ReadOrderInput, and one for the class Order',
  );
  expect(serving({ Order, OrderStatus, Query }, { endpoints: { except: ['queries'] } })).not.toThrow();
});

test('a name that GraphQL cannot spell is refused', () => {
  @Table('versions')
  class Version {
    @Column.text({ primaryKey: true }) __v!: string;
  }
  expect(serving({ Version })).toThrow('cannot spell the name of Version.__v');
});

test('serve refuses what cannot work', () => {
  expect(serving({ Order, OrderStatus }, { endpoints: false })).toThrow('and there are none');
  expect(serving({ Order, OrderStatus }, { serve: [graphql] })).toThrow('serve takes a list of front ends');
  expect(serving({ Order, OrderStatus }, { serve: [graphql(), graphql()] })).toThrow('graphql() twice');
});

test('a canister that does not serve GraphQL has none of its code', async () => {
  const marks = [
    'graphql_query',
    '__typename',
    'CreateRelationOneInput',
    'A GraphQL request may',
    'UnsignedInt',
    'Syntax error: expected',
  ];
  const marksIn = ({ wasm }) => marks.filter((mark) => Buffer.from(wasm).includes(mark));
  expect(marksIn(await buildFixture('graphql'))).toEqual(marks);
  expect(marksIn(await buildExample())).toEqual([]);
});
