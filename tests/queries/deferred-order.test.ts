// Until a deferred key is checked, a row may have no parent.
import { BelongsTo, Column, defineSchema, Table } from 'cistern-db';
import { openDatabase } from 'cistern-db/node';
import { expect, test } from 'vitest';

@Table('shelves')
class Shelf {
  @Column.uint32({ primaryKey: true }) id;
  @Column.text({ index: true }) label;
}

@Table('books')
class Book {
  @Column.uint32({ primaryKey: true }) id;
  @Column.uint32({ references: () => Shelf, deferred: true }) shelf_id;
  @BelongsTo(() => Shelf, 'shelf_id') shelf;
}

test.each([
  ['asc', [2, 1]],
  ['desc', [1, 2]],
  [{ order: 'asc', nulls: 'last' }, [1, 2]],
])("an order by the parent's column keeps a row whose parent comes later: %j", (label, ids) => {
  using db = openDatabase(defineSchema({ shelves: Shelf, Book }));
  db.books.insert({ id: 1, shelf: { id: 1, label: 'a' } });
  db.transaction((tx) => {
    tx.books.insert({ id: 2, shelf_id: 2 });
    const options = { orderBy: { shelf: { label } }, limit: 1 };
    const first = tx.books.page(options);
    const second = tx.books.page({ ...options, after: first.next ?? undefined });
    expect([...first.rows, ...second.rows].map(({ id }) => id)).toEqual(ids);
    tx.shelves.insert({ id: 2, label: 'b' });
  });
});
