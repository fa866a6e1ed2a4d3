// A plain model of appending to a blob, and of upserts with their own changes, by a stranger on the items of fixtures/keys.
import fc from 'fast-check';
import { refuseIf, withOutcomes } from './agree.ts';

const MOST = 2 ** 31 - 1;
/** A stranger's row can hold one such chunk, and not two. */
const LARGE = 1_000_000;

const hexOf = (chunk) => (chunk === 'large' ? 'ab'.repeat(LARGE) : chunk);
const bytesOf = (chunk) => (chunk === null ? null : new Uint8Array(Buffer.from(hexOf(chunk), 'hex')));

const code = fc.constantFrom('a', 'b', 'c');
// Zeros and broken UTF-8 would be lost if the bytes were ever taken for text.
const chunk = fc.constantFrom('', '00', 'ff00', 'c3', 'a9', '3132');
const changes = fc
  .tuple(
    fc.constantFrom('set', 'increment', 'decrement', undefined),
    fc.constantFrom(0, 1, 2, MOST),
    fc.option(chunk, { nil: undefined, freq: 3 }),
  )
  .filter(([verb, , chunk]) => verb !== undefined || chunk !== undefined);

const optionsOf = ([verb, position, chunk]) => ({
  ...(verb && { [verb]: { position } }),
  ...(chunk !== undefined && { append: { bytes: bytesOf(chunk) } }),
  returning: ['position'],
});

function checkPositions({ items }) {
  const positions = items.map(({ position }) => position).filter((position) => position !== null);
  refuseIf(
    positions.some((position) => position > MOST || position < -MOST - 1),
    'INVALID_VALUE',
  );
  refuseIf(new Set(positions).size < positions.length, 'UNIQUE_CONFLICT');
}

function change(row, [verb, amount, chunk], form) {
  if (verb) form(verb);
  if (verb === 'set') row.position = amount;
  else if (verb && row.position !== null) row.position += verb === 'increment' ? amount : -amount;
  if (chunk === undefined) return;
  form(row.bytes === null ? 'append to null' : 'append');
  row.bytes = (row.bytes ?? '') + hexOf(chunk);
  refuseIf(row.bytes.length >= 4 * LARGE, 'LIMIT_EXCEEDED');
}

const writes = {
  appendToMany: {
    given: fc.tuple(fc.subarray(['a', 'b', 'c'], { minLength: 1 }), chunk),
    call: (api, [codes, chunk]) =>
      api.items.update({ where: { code: { in: codes } }, append: { bytes: bytesOf(chunk) } }),
    apply(data, [codes, chunk], form) {
      const rows = data.items.filter((row) => codes.includes(row.code));
      if (rows.length > 1) form('an update of several rows');
      for (const row of rows) change(row, [undefined, 0, chunk], form);
      return rows.length;
    },
  },
  upsert: {
    weight: 3,
    given: fc.tuple(fc.record({ code, position: fc.nat(2) }, { requiredKeys: ['code'] }), changes),
    call: (api, [row, changes]) => api.items.upsert(row, { target: ['code'], ...optionsOf(changes) }),
    apply(data, [given, changes], form) {
      const found = data.items.find((row) => row.code === given.code);
      if (found) change(found, changes, (name) => form(`an upsert's ${name}`));
      else {
        form('an upsert inserts');
        data.items.push({ position: null, bytes: null, ...given });
      }
      checkPositions(data);
      return { position: (found ?? data.items.at(-1)).position };
    },
  },
};

export const ownChanges = {
  start: fc.tuple(fc.option(chunk, { freq: 2 }), fc.option(fc.constant(2))).map(([bytes, position]) => ({
    items: [
      { code: 'a', position: 1, bytes: '01' },
      { code: 'b', position, bytes },
    ],
  })),
  writes,
  fill: (b, { items }) => [
    b.items.delete({ all: true }),
    b.items.insertMany(items.map((row) => ({ ...row, bytes: bytesOf(row.bytes) }))),
  ],
  read: (b) => [b.items.select({ columns: ['code', 'position', 'bytes'], orderBy: { id: 'asc' } })],
};

export const CHANGE_FORMS = withOutcomes({
  append: 'ok',
  'append to null': 'ok',
  'an update of several rows': 'ok',
  'an upsert inserts': 'ok UNIQUE_CONFLICT',
  "an upsert's set": 'ok UNIQUE_CONFLICT',
  "an upsert's increment": 'ok INVALID_VALUE',
  "an upsert's decrement": 'ok UNIQUE_CONFLICT',
  "an upsert's append": 'ok UNIQUE_CONFLICT',
  "an upsert's append to null": 'ok',
});

/** Few runs of this one do, and each moves megabytes. */
export const largeAppends = {
  ...ownChanges,
  ways: ['single calls', 'a transaction'],
  writes: {
    append: {
      ...writes.appendToMany,
      given: fc.tuple(fc.constant(['b']), fc.oneof(chunk, fc.constant('large'))),
    },
  },
};

export const LARGE_APPEND_FORMS = withOutcomes({ append: 'ok LIMIT_EXCEEDED' });
