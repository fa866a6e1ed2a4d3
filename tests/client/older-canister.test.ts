// The errors here are those of a canister built before selects had these forms.
import { expect, test } from 'vitest';
import { blameRelease } from '../../packages/client/src/data/older-canister.ts';
import { requestApi } from '../../packages/query/src/index.ts';
import { failure } from '../../packages/schema/src/errors.ts';
import { schema } from '../schema/library.ts';

const b = requestApi(schema);
const noColumn = (column) => failure('UNKNOWN_COLUMN', `The table has no column "${column}".`, { column });
const unknownCase = failure(
  'MALFORMED_MESSAGE',
  'a variant has an unknown case, whose id is 1, at field order_by, item 0',
);

test.each([
  ['compute', { with: { books: { compute: { size: { count: 'categories' } } } } }, noColumn('@size')],
  ['an order by a related row', { orderBy: { mentor: { name: 'asc' } } }, noColumn('mentor.name')],
  ['nulls in an order', { orderBy: { email: { order: 'asc', nulls: 'last' } } }, unknownCase],
])('a canister that does not know %s is said to need an upgrade', (feature, options, cause) => {
  expect(blameRelease(cause, [b.authors.select(options)])).toMatchObject({
    code: 'INVALID_QUERY',
    message: expect.stringContaining(`does not know ${feature}. Upgrade`),
    cause,
  });
});

test('a column that the canister lacks is left to the check of schemas', () => {
  const error = noColumn('name');
  expect(blameRelease(error, [b.authors.select({ orderBy: { name: 'asc' } })])).toBe(error);
});
