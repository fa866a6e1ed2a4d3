import { testPrincipal } from 'cistern-db/testing';

export const SAMPLES = [
  {
    id: 1,
    int8: -128,
    int32: -(2 ** 31),
    int64: -(2n ** 63n),
    uint16: 65535,
    uint64: 2n ** 64n - 1n,
    nat: 2n ** 256n - 1n,
    float: -0.5,
    decimal: '12.50',
    text: 'é "😀"\n',
    boolean: true,
    blob: Uint8Array.of(0, 255),
    date: '2024-02-29',
    dateTime: new Date('1969-12-31T23:59:59.999Z'),
    uuid: '01234567-89ab-cdef-0123-456789abcdef',
    principal: testPrincipal('sample'),
    json: { tags: ['a'] },
  },
  { id: 2, int64: 64n, uint64: 0n, nat: 8191n },
  { id: 3, int64: -65n },
];

/** Two authors, their three posts, of which one is a draft, and the samples. */
export async function addRows(db) {
  await db.authors.insertMany([
    { id: 1, name: 'one', email: 'one@example.org' },
    { id: 2, name: 'two' },
  ]);
  await db.posts.insertMany([
    { author_id: 1, title: 'A', state: 'public' },
    { author_id: 1, title: 'B', state: 'draft' },
    { author_id: 2, title: 'C', state: 'public' },
  ]);
  await db.samples.insertMany(SAMPLES);
}
