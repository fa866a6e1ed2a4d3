import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openLibrary } from './library.ts';
import { checkAnswer, condition, damagedUrl } from './random-urls.ts';

test('filters treat NULL as SQL does', () => {
  const { db, get } = openLibrary();
  const values = [null, 0, 1, 2, 3];
  const pairs = values.flatMap((big) => values.map((ratio) => ({ big, ratio })));
  db.samples.insertMany(pairs.map((pair, index) => ({ id: index + 10, ...pair })));
  fc.assert(
    fc.property(condition, ({ url, sql }) => {
      const expected = db.sql.query({ text: `SELECT id FROM samples WHERE ${sql} ORDER BY id`, params: [] });
      expect(get(`/api/samples?select=id&order=id&and=(${url})`).json()).toEqual(
        expected.map(({ id }) => ({ id: Number(id) })),
      );
    }),
    { seed: 1, numRuns: 400 },
  );
});

test('a damaged URL gets rows or a 400', () => {
  const { get } = openLibrary();
  const statuses = fc.sample(damagedUrl, { seed: 1, numRuns: 3000 }).map((url) => checkAnswer(get, url));
  expect(new Set(statuses)).toEqual(new Set([200, 400]));
});
