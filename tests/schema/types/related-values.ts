import type { Many, OrderBy, SelectOptions } from 'cistern-db';
import type { Api, TableApi } from '../../../packages/query/src/index.ts';
import type { Author, Book, schema } from '../library.ts';
import { exactly } from './exact.ts';

declare const db: Api<typeof schema.classes, 'sync'>;

// Orders
const byMentor: OrderBy<Book> = [
  { author: { mentor: { name: 'asc' } } },
  { price: { order: 'asc', nulls: 'last' } },
];
db.books.page({ orderBy: byMentor });
db.authors.select({ with: { books: { orderBy: { author: { profile: { photo: { order: 'desc' } } } } } } });
db.books.aggregate({
  groupBy: ['price'],
  compute: { n: { count: '*' } },
  orderBy: { price: { order: 'asc', nulls: 'last' } },
});
declare const column: 'title' | 'price';
declare const chosen: Record<string, 'asc' | 'desc'>;
db.books.select({ orderBy: { [column]: 'asc' } });
db.books.select({ orderBy: chosen });
// @ts-expect-error a relation to many gives no order
db.authors.select({ orderBy: { books: { title: 'asc' } } });
// @ts-expect-error a relation needs a column
db.books.select({ orderBy: { author: 'asc' } });
// @ts-expect-error no such column of the related row
db.books.select({ orderBy: { author: { title: 'asc' } } });
// @ts-expect-error nulls needs an order
db.books.select({ orderBy: { price: { nulls: 'last' } } });
// @ts-expect-error no such place
db.books.select({ orderBy: { price: { order: 'asc', nulls: 'end' } } });

// Computed values
exactly<
  {
    id: number;
    n: number;
    priced: number;
    sold: bigint | null;
    mean: string | null;
    state: 'draft' | 'out' | null;
  }[]
>()(
  db.authors.select({
    columns: ['id'],
    compute: {
      n: { count: 'books', where: { state: 'out' } },
      priced: { count: 'books.price' },
      sold: { sum: 'books.sold', where: { categories: { some: { code: 'a' } } } },
      mean: { avg: 'books.price' },
      state: { max: 'books.state' },
    },
    orderBy: [{ n: 'desc' }, { sold: { order: 'asc', nulls: 'last' } }, { name: 'asc' }],
  }),
);
exactly<{ id: number; books: { title: string; shelves: number }[] } | null>()(
  db.authors.get(1, {
    columns: ['id'],
    with: {
      books: {
        columns: ['title'],
        compute: { shelves: { count: 'categories' } },
        orderBy: { shelves: 'asc' },
      },
    },
  }),
);
exactly<number | undefined>()(
  db.authors.page({ compute: { n: { count: 'books' } }, orderBy: { n: 'asc' } }).rows[0]?.n,
);
exactly<number | undefined>()(
  db.books.first({ with: { author: { compute: { n: { count: 'books' } } } } })?.author.n,
);
const kept = { compute: { n: { count: 'books' } }, orderBy: { n: 'desc' } } as const;
exactly<number | undefined>()(db.authors.first(kept)?.n);
const wide: SelectOptions<Author> = { compute: { n: { count: 'books' } } };
db.authors.select(wide);
// @ts-expect-error no such computed value
db.authors.select({ compute: { n: { count: 'books' } }, orderBy: { m: 'asc' } });
// @ts-expect-error it is computed at another level
db.authors.select({ compute: { n: { count: 'books' } }, with: { books: { orderBy: { n: 'asc' } } } });
// @ts-expect-error no such relation
db.authors.select({ compute: { n: { count: 'book' } } });
// @ts-expect-error a relation to one row
db.authors.select({ compute: { n: { count: 'mentor' } } });
// @ts-expect-error a sum needs a column
db.authors.select({ compute: { n: { sum: 'books' } } });
// @ts-expect-error the filter is the relation's
db.authors.select({ compute: { n: { count: 'books', where: { name: 'a' } } } });
// @ts-expect-error no such option
db.authors.select({ compute: { n: { count: 'books', were: { title: 'a' } } } });
// @ts-expect-error one aggregate for each name
db.authors.select({ compute: { n: { count: 'books', sum: 'books.pages' } } });
// @ts-expect-error the name is a column's
db.authors.select({ compute: { name: { count: 'books' } } });
// @ts-expect-error a mistake beside a sound condition
db.authors.select({ compute: { n: { count: 'books', where: { title: 'a', nme: 'a' } } } });
// @ts-expect-error and beside a sound order
db.authors.select({ compute: { n: { count: 'books' } }, orderBy: { n: 'asc', m: 'asc' } });

interface Shop {
  id: number;
  books: Many<Book>;
  authors: Many<Author>;
}
declare const shops: TableApi<Shop, 'sync'>;
shops.select({ compute: { n: { sum: 'books.pages', where: { title: 'a' } }, m: { count: 'authors' } } });
// @ts-expect-error the filter is another relation's
shops.select({ compute: { n: { sum: 'books.pages', where: { name: 'a' } } } });
// @ts-expect-error a part of it is
shops.select({ compute: { n: { count: 'books', where: { id: 1, name: 'a' } } } });

// Functions that pass options on
export const listAuthors = <const Options extends SelectOptions<Author>>(options: Options) =>
  db.authors.select(options);
exactly<{ id: number }[]>()(listAuthors({ columns: ['id'] }));
export const listRows = <T>(table: TableApi<T, 'sync'>, options: SelectOptions<T>) => table.select(options);
export const sortRows = <T>(table: TableApi<T, 'sync'>, orderBy: OrderBy<T>) => table.select({ orderBy });
export const sortBooks = <Order extends OrderBy<Book>>(orderBy: Order) => db.books.select({ orderBy });
export const loadBooks = <Loads extends SelectOptions<Book>['with']>(loads: Loads) =>
  db.books.select({ with: loads });
