// The limits of HTTP, GraphQL's variables, proofs, jobs and moves that need no canister to reach.
import { expect, test } from 'vitest';
import { runCommand } from '#database';
import { LIMITS } from '#schema';
import { parseInSteps } from '../../packages/canister/src/graphql/json-in-steps.ts';
import { SentVariables } from '../../packages/canister/src/graphql/sent-variables.ts';
import { parseWitness } from '../../packages/client/src/certified/witness.ts';
import { builtInWork } from '../../packages/database/src/jobs/built-in.ts';
import { JobQueue } from '../../packages/database/src/jobs/job-queue.ts';
import { schema as shops } from '../fixtures/shards/schema.ts';
import { schema } from '../fixtures/http/schema.ts';
import { openShard, openWith } from '../fuzz/database.ts';
import { openLibrary } from '../http/library.ts';
import { times } from '../support/lists.ts';

const { get } = openLibrary();
const { runner, database } = openWith(schema);

test.each([
  ['big=eq.', 100],
  ['limit=', 15],
  ['offset=', 15],
])('%s in a URL takes %i digits', (start, most) => {
  const statusOf = (digits) => get(`/api/samples?${start}${'1'.padStart(digits, '0')}`).status;
  expect([most, most + 1].map(statusOf)).toEqual([200, 400]);
});

test('a time in a URL may be less than a day from UTC', () => {
  const statusOf = (offset) => get(`/api/samples?at=gt.2026-01-31T12:00-${offset}`).status;
  expect(['23:59', '24:00', '00:60'].map(statusOf)).toEqual([200, 400, 400]);
});

test("each test of a relation in a URL counts that relation's filters again", () => {
  const repeated = (count, parameter) => times(count, () => `&${parameter}`).join('');
  const inner = repeated(LIMITS.filterConditions / 2 - 1, 'books.id=gt.0');
  const atLimit = `/api/authors?select=id,books()${inner}${repeated(2, 'books=is.null')}`;
  expect(get(atLimit).status).toBe(200);
  expect(get(`${atLimit}&id=gt.0`).json().code).toBe('LIMIT_EXCEEDED');

  // Written out, these are 30 to the power of 8 conditions.
  const path = times(8, (level) => (level % 2 ? 'author' : 'books'));
  const tests = path.map((_, level) => repeated(30, `${path.slice(0, level + 1).join('.')}=is.null`));
  const url = `/api/authors?select=id,${path.join('(')}(${')'.repeat(8)}${tests.join('')}`;
  expect(get(url).json().message).toContain(`at most ${LIMITS.filterConditions} conditions`);
});

test("GraphQL's variables may be 1,000 levels deep, with numbers of 1,000 characters", () => {
  const nested = (levels) =>
    new SentVariables(`{"a":${'['.repeat(levels - 1)}${']'.repeat(levels - 1)}}`, database.engine);
  expect(nested(1000).values.a).toHaveLength(1);
  expect(() => nested(1001)).toThrow('at most 1000 deep');
  const number = (length) => parseInSteps(`{"a":${'1.'.padEnd(length, '0')}}`, () => undefined)?.a;
  expect([1000, 1001].map(number)).toEqual([1, undefined]);
});

test('a witness may be 128 levels deep, and cannot claim more bytes than it has', () => {
  const [FORK, EMPTY] = [
    [0x83, 1],
    [0x81, 0],
  ];
  const ofDepth = (levels) =>
    Uint8Array.from([0xd9, 0xd9, 0xf7, ...times(levels, () => [...FORK, ...EMPTY]).flat(), ...EMPTY]);
  expect(parseWitness(ofDepth(128)).is).toBe('fork');
  const claimsFourGiB = Uint8Array.of(0xd9, 0xd9, 0xf7, 0x82, 3, 0x5a, 0xff, 0xff, 0xff, 0xff);
  for (const bytes of [ofDepth(129), ofDepth(100_000), claimsFourGiB])
    expect(() => parseWitness(bytes)).toThrow('malformed');
});

test.each([
  [65_536, 0],
  [1000, 1_000_000],
])('a slice takes %i rows of %i instructions each, and no more', (most, cost) => {
  let handled = 0;
  const step = (_database, mostRows) => {
    // With a cost, one row a step shows just where the slice ends.
    const rows = cost ? 1 : mostRows;
    handled += rows;
    return { rows, isDone: false };
  };
  const work = builtInWork({ name: `rows of ${cost}`, isNeeded: () => true, step });
  const queue = new JobQueue(runner, [work], () => undefined);
  queue.open();
  queue.run(work, () => handled * cost);
  expect(handled).toBe(most);
});

test('a move is refused once it has listed 1,000,000 rows and writes', () => {
  const shard = openShard(shops, 1);
  const send = (command) =>
    JSON.parse(
      runCommand(shard, JSON.stringify({ ...command, move: 1, home: shard.id }), new Uint8Array()).answer,
    );
  send({ name: 'send', range: [0, 4095] });
  shard.sql.query("INSERT INTO _cistern_outbox VALUES (999998, 1, x'')");
  shard.db.shops.insert({ id: 'a' });
  expect(send({ name: 'readPage', from: 999_998 }).end).toBe(999_999);
  shard.db.shops.insert({ id: 'b' });
  expect(() => send({ name: 'readPage', from: 999_999 })).toThrow('too far behind');
});
