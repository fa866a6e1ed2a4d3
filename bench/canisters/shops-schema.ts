// The same two tables, with `shardBy` and without.
import { Column, defineSchema, Table, type Generated } from 'cistern-db';

class ShopColumns {
  @Column.text({ primaryKey: true }) id!: string;
  @Column.text() name!: string;
}

class OrderColumns {
  @Column.uint32() number!: number;
  @Column.uint32({ default: 0 }) total!: Generated<number>;
  @Column.text() note!: string;
}

@Table('shops', { shardBy: 'id' })
class Shop extends ShopColumns {}

@Table('orders', { shardBy: 'shop', primaryKey: ['shop', 'number'] })
class Order extends OrderColumns {
  @Column.text({ references: () => Shop }) shop!: string;
}

@Table('shops')
class PlainShop extends ShopColumns {}

@Table('orders', { primaryKey: ['shop', 'number'] })
class PlainOrder extends OrderColumns {
  @Column.text({ references: () => PlainShop }) shop!: string;
}

export const sharded = defineSchema({ shops: Shop, orders: Order });
export const unsharded = defineSchema({ shops: PlainShop, orders: PlainOrder });
