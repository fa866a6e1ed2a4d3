// URLs in PostgREST's syntax, and the headers that go with them.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parametersOf } from '../../packages/canister/src/http/query-string.ts';
import { openLibrary } from '../http/library.ts';
import { checkAnswer, condition, PIECES, VALID_URLS } from '../http/random-urls.ts';
import { endingOf, fuzzer, orRefused, REFUSED } from './fuzzer.ts';
import { damagedTexts } from './inputs.ts';

const QUERIES = VALID_URLS.map((url) => url.split('?')[1]);

/** URLSearchParams passes over a bad escape, which Cistern refuses. */
export const queryStrings = fuzzer((random) => ({
  next: damagedTexts(
    random,
    ['a=1&b=x+y%20z&&c&=d=e', 'n%C3%A9=%F0%9F%98%80%25%26'],
    [...'&=%+09aF', '%C3', '%80', '%ED%A0%80'],
  ),
  judge(query) {
    const parameters = orRefused(() => parametersOf(query), 'INVALID_QUERY');
    const expected = [...new URLSearchParams(`&${query.replace(/[^ -~]+/g, encodeURIComponent)}`)];
    if (parameters === REFUSED) assert.match(`${query} ${expected}`, /%(?![\da-f]{2})|\ufffd/i);
    else assert.deepEqual(parameters, expected);
    return endingOf(parameters);
  },
}));

/** Any URL gets rows, or a 400 that names a cause. */
export const urls = fuzzer((random) => {
  const { get } = openLibrary();
  const damaged = damagedTexts(random, QUERIES, PIECES);
  return {
    next() {
      const [path, query] = random.pick(VALID_URLS).split('?');
      return `${path}?${damaged(query)}`;
    },
    judge: (url) => (checkAnswer(get, url) === 200 ? 'accepted' : 'refused'),
  };
});

/** A valid filter chooses the rows that the same one in SQL does. */
export const filters = fuzzer((random) => {
  const { db, get } = openLibrary();
  const values = [null, 0, 1, 2, 3];
  const pairs = values.flatMap((big) => values.map((ratio) => ({ big, ratio })));
  db.samples.insertMany(pairs.map((pair, index) => ({ id: index + 10, ...pair })));
  return {
    next: () => fc.sample(condition, { seed: random.below(2 ** 31), numRuns: 1 })[0],
    judge({ url, sql }) {
      const expected = db.sql.query({ text: `SELECT id FROM samples WHERE ${sql} ORDER BY id`, params: [] });
      const ids = (rows) => rows.map(({ id }) => Number(id));
      assert.deepEqual(ids(get(`/api/samples?select=id&order=id&and=(${url})`).json()), ids(expected));
      return 'accepted';
    },
  };
});

const HEADERS = {
  accept: [
    'text/csv;q=0.5, application/*;q=0.9, */*;q=0',
    'application/vnd.pgrst.object+json;nulls=stripped',
  ],
  range: ['0-1', 'items=1-', '2-999999999999999'],
  prefer: ['count=exact, return=minimal'],
};

/** Any header gets as many rows as Content-Range says, or a refusal. */
export const headers = fuzzer((random) => {
  const { get } = openLibrary();
  const damaged = damagedTexts(random, Object.values(HEADERS).flat(), [...',;=-*/.019q', 'NaN', '1e999']);
  return {
    next() {
      const name = random.pick(Object.keys(HEADERS));
      return { [name]: damaged(random.pick(HEADERS[name])) };
    },
    judge(sent) {
      const { status, headers, text, json } = get('/api/authors?select=id', sent);
      if (status !== 200) {
        assert.ok([400, 406].includes(status) && json().code !== 'INTERNAL', text);
        return 'refused';
      }
      const [, first = 1, last = 0] = /^(?:(\d+)-(\d+)|\*)\/[3*]$/.exec(headers['Content-Range']);
      assert.deepEqual(text.match(/\d/g) ?? [], ['1', '2', '3'].slice(first, Number(last) + 1));
      return 'accepted';
    },
  };
});
