import {
  formSchemas,
  type NewRow,
  type Principal,
  type Row,
  type SelectOptions,
  type TextPart,
  type Where,
} from 'cistern-db';
import { buildBatch, type Api } from '../../../packages/query/src/index.ts';
import { Author, Point, schema, type Book, type Profile } from '../library.ts';
import { exactly } from './exact.ts';

declare const db: Api<typeof schema.classes, 'sync'>;
declare const remote: Api<typeof schema.classes, 'async'>;
declare const flag: boolean;
declare function a<T>(): T;

type AuthorRow = { id: number; name: string; email: string | null; mentor_id: number | null };
type Settings = { theme: 'light' | 'dark'; size: number };

// Rows
exactly<AuthorRow>()(a<Row<Author>>());
exactly<{
  author_id: number;
  settings: Settings | null;
  home: Point | null;
  photo: Uint8Array | null;
  owner: Principal;
}>()(a<Row<Profile>>());
exactly<{
  title: string;
  author_id: number;
  id?: number;
  state?: 'draft' | 'out';
  pages?: number;
  price?: string | null;
  sold?: bigint;
}>()(a<NewRow<Book>>());
exactly<'authors' | 'profiles' | 'books' | 'categories' | 'shelved' | 'samples' | 'sql'>()(
  a<keyof typeof db>(),
);

// Reading
exactly<AuthorRow[]>()(db.authors.select());
exactly<Promise<AuthorRow[]>>()(remote.authors.select({ where: { id: 1 }, orderBy: { name: 'desc' } }));
exactly<{ id: number; name: string }[]>()(db.authors.select({ columns: ['id', 'name'] }));
exactly<AuthorRow | null>()(db.authors.first());
exactly<AuthorRow | null>()(db.authors.get(1));
exactly<{ name: string } | null>()(db.authors.get({ email: 'a@b.ch' }, { columns: ['name'] }));
exactly<{ code: string } | null>()(db.categories.get('a'));
exactly<{ json: unknown }[]>()(db.samples.select({ columns: ['json'] }));
exactly<number>()(db.authors.count({ where: { name: 'a' } }));
exactly<boolean>()(db.authors.exists());
exactly<{ id: number }[]>()(db.authors.page({ columns: ['id'], after: null }).rows);
exactly<Partial<AuthorRow>[]>()(db.authors.select(a<SelectOptions<Author>>()));
exactly<
  {
    id: number;
    mentor: AuthorRow | null;
    profile: { home: Point | null } | null;
    books: { title: string; author: { name: string }; categories: { code: string }[] }[];
  }[]
>()(
  db.authors.select({
    columns: ['id'],
    with: {
      mentor: true,
      profile: { columns: ['home'], slices: { photo: { length: 4 } } },
      books: { columns: ['title'], limit: 3, with: { author: { columns: ['name'] }, categories: true } },
    },
  }),
);
exactly<{ id: number; author: AuthorRow | null }[]>()(
  db.books.select({ columns: ['id'], with: { author: { where: { name: 'a' } } } }),
);
// @ts-expect-error a column that was not chosen
void db.authors.first({ columns: ['id'] })?.name;
// @ts-expect-error a relation that was not loaded
void db.authors.first()?.books;
// @ts-expect-error no such column
db.authors.select({ columns: ['nmae'] });
// @ts-expect-error no such option
db.authors.select({ where: { id: 1 }, order: { id: 'asc' } });
// @ts-expect-error no such relation
db.authors.select({ with: { books: true, boks: true } });
// @ts-expect-error no such column, deep down
db.authors.select({ with: { books: { with: { author: { where: { id: 1, nmae: 'a' } } } } } });
// @ts-expect-error one row has no limit
db.books.select({ with: { author: { limit: 1 } } });
// @ts-expect-error no such direction
db.authors.select({ orderBy: { id: 'up' } });
// @ts-expect-error a key of another type
db.authors.get('1');
// @ts-expect-error only a blob has slices
db.profiles.select({ slices: { home: { length: 1 } } });

// Search
exactly<{ id: number; name: TextPart[]; email: TextPart[] | null }[]>()(
  db.authors.select({
    columns: ['id', 'name', 'email'],
    search: { text: 'a', prefix: true },
    highlight: ['name', 'email'],
  }),
);
db.books.count({
  where: { author: { search: 'ada' }, not: { author: { search: { text: 'c', prefix: true } } } },
});
// @ts-expect-error only text is highlighted
db.authors.select({ search: 'a', highlight: ['id'] });
// @ts-expect-error a search needs its text
db.authors.select({ search: { prefix: true } });

// Filters
export const filters: [Where<Author>, Where<Book>, Where<Profile>, Where<Profile>] = [
  { email: null, or: [{ id: { in: [1] } }, { not: { name: { startsWith: 'A' } } }], mentor: null },
  { state: { ne: 'out' }, sold: { gt: 1n }, author: { books: { every: { pages: 1 } } } },
  { settings: { path: 'theme', eq: 'dark' }, home: { eq: new Point(1, 2) } },
  { settings: { contains: { size: 1 }, hasKey: 'theme' }, photo: { startsWith: new Uint8Array() } },
];
// @ts-expect-error no such column
db.authors.select({ where: { id: 1, nmae: 'a' } });
// @ts-expect-error a value of another type
db.authors.select({ where: { id: '1' } });
// @ts-expect-error a column that is never null
db.authors.select({ where: { name: null } });
// @ts-expect-error a text operator on a number
db.authors.select({ where: { id: { contains: '1' } } });
// @ts-expect-error no such operator
db.authors.select({ where: { id: { gt: 1, lessThan: 3 } } });
// @ts-expect-error not one of the enum's values
db.books.select({ where: { state: 'lost' } });
// @ts-expect-error many rows need some, every or none
db.authors.select({ where: { books: { title: 'a' } } });
// @ts-expect-error an object needs eq
db.profiles.select({ where: { settings: { theme: 'dark', size: 1 } } });

// Writing
exactly<AuthorRow>()(db.authors.insert({ name: 'a' }));
exactly<{ id: number }>()(db.authors.upsert({ name: 'a' }, { target: ['email'], returning: ['id'] }));
exactly<undefined>()(db.authors.insert({ name: 'a' }, { returning: false }));
exactly<number>()(db.authors.insertMany([{ name: 'a' }], { skipExisting: true }));
exactly<AuthorRow[]>()(db.authors.insertMany([], { returning: true }));
exactly<number>()(db.books.update({ where: { id: 1 }, set: { price: null }, increment: { sold: 1n } }));
exactly<{ id: number }[]>()(db.books.delete({ all: true, behavior: 'cascade', returning: ['id'] }));
exactly<AuthorRow[] | number>()(db.authors.delete({ where: { id: 1 }, returning: flag }));
exactly<number>()(db.books.connect('categories', { where: { id: 1 }, related: { code: 'a' } }));
// @ts-expect-error a required column is missing
db.books.insert({ title: 'a' });
// @ts-expect-error no such column
db.authors.insert({ name: 'a', age: 1 });
// @ts-expect-error a computed column
db.books.insert({ title: 'a', author_id: 1, sheets: 1 });
// @ts-expect-error a relation is not a column
db.authors.update({ all: true, set: { books: [] } });
// @ts-expect-error neither where nor all
db.authors.update({ set: { name: 'a' } });
// @ts-expect-error neither where nor all
db.authors.delete({});
// @ts-expect-error a column that is never null
db.authors.update({ where: { id: 1 }, set: { name: null } });
// @ts-expect-error no such column
db.authors.update({ where: { id: 1, nmae: 'a' }, set: { name: 'a' } });
// @ts-expect-error an amount of another type
db.books.update({ all: true, increment: { sold: 1 } });
// @ts-expect-error not a relation to many
db.books.connect('author', { where: 'all', related: 'all' });

// Aggregates
exactly<{
  n: number;
  pages: number | null;
  sold: bigint | null;
  price: string | null;
  mean: number | null;
  last: string | null;
}>()(
  db.books.aggregate({
    compute: {
      n: { count: '*' },
      pages: { sum: 'pages' },
      sold: { sum: 'sold' },
      price: { avg: 'price' },
      mean: { avg: 'sold' },
      last: { max: 'title' },
    },
  }),
);
exactly<{ state: 'draft' | 'out'; n: number }[]>()(
  db.books.aggregate({
    groupBy: ['state'],
    compute: { n: { count: 'price' } },
    having: { n: { gt: 1 } },
    orderBy: { n: 'desc' },
    limit: 3,
  }),
);
// @ts-expect-error having sees only groups and aggregates
db.books.aggregate({ groupBy: ['state'], compute: { n: { count: '*' } }, having: { pages: 1 } });
// @ts-expect-error having needs groupBy
db.books.aggregate({ compute: { n: { count: '*' } }, having: { n: 1 } });
// @ts-expect-error a sum of dates
db.samples.aggregate({ compute: { n: { sum: 'dateTime' } } });

// Joins
const on = { 'authors.id': 'books.author_id' } as const;
const columns = { name: 'authors.name', title: 'books.title' } as const;
exactly<{ name: string; title: string }[]>()(db.authors.innerJoin('books', { on }).select({ columns }));
exactly<{ name: string; title: string | null }[]>()(db.authors.leftJoin('books', { on }).select({ columns }));
exactly<{ name: string | null; title: string }[]>()(
  db.authors.rightJoin('books', { on }).select({ columns }),
);
exactly<{ name: string | null; title: string | null }[]>()(
  db.authors.fullJoin('books', { on }).select({ columns }),
);
exactly<{ 'm.name': string | null; 'books.sold': bigint }[]>()(
  db.authors
    .leftJoin('authors', { as: 'm', on: { 'authors.mentor_id': 'm.id' } })
    .innerJoin('books', { on: { 'authors.id': 'books.author_id' } })
    .select({ columns: ['m.name', 'books.sold'], where: { 'm.id': null }, orderBy: { 'books.sold': 'asc' } }),
);
exactly<{ 'authors.name': string; sold: bigint | null }[]>()(
  db.authors
    .innerJoin('books', { on })
    .aggregate({ groupBy: ['authors.name'], compute: { sold: { sum: 'books.sold' } } }),
);
// @ts-expect-error no such table
db.authors.innerJoin('boks', { on: {} });
// @ts-expect-error no such column
db.authors.innerJoin('books', { on: { 'authors.id': 'books.writer' } });
// @ts-expect-error a table that is not joined
db.authors.innerJoin('books', { on }).select({ where: { 'profiles.author_id': 1 } });

// Raw SQL and batches
exactly<{ n: bigint }[]>()(db.sql.query<{ n: bigint }>`SELECT count(*) AS n FROM authors WHERE id > ${1}`);
exactly<number>()(db.sql.execute({ text: 'DELETE FROM authors WHERE id = ?', params: [1] }).count);
// @ts-expect-error a plain string could have had values pasted into it
db.sql.query(`SELECT ${1}`);
// @ts-expect-error undefined cannot be bound
void db.sql.query`SELECT ${undefined}`;
exactly<[AuthorRow, number, { id: number }[]]>()(
  buildBatch(schema, (b) => [
    b.authors.insert({ name: 'a' }),
    b.books.update({ where: { id: 1 }, set: { title: 'a' }, expect: 1 }),
    b.books.select({ columns: ['id'] }),
  ]).read([]),
);
// @ts-expect-error a call that has already run
buildBatch(schema, () => [remote.authors.insert({ name: 'a' })]);

// Forms
const { insert: newAuthor, update: authorChanges } = formSchemas(schema, Author);
db.authors.update({ where: { id: 1 }, set: authorChanges.parse({}) });
exactly<AuthorRow>()(db.authors.insert(newAuthor.parse({})));
exactly<{ name: string }>()(newAuthor.pick({ name: true }).parse({}));
