// What the stored images hold.
import { testPrincipal } from 'cistern-db/testing';

export const [manager, reader] = ['manager', 'reader'].map(testPrincipal);
export const GRANTS = [{ table: 'samples', right: 'read' }];
export const REMEMBERED = 'beside the database';

const instants = (text) => ({ time: new Date(text), iso: new Date(text), milliseconds: new Date(text) });

export const SAMPLES = [
  {
    id: -128,
    parent_id: null,
    int64: -(2n ** 63n),
    uint64: 9n,
    nat: 0n,
    float: -0.1,
    decimal: '-65.43',
    wide: '-12345678901234567890.123456789012345678',
    boolean: false,
    blob: new Uint8Array(),
    date: '1969-12-31',
    ...instants('1969-12-31T23:59:59.999Z'),
    uuid: '00000000-0000-4000-8000-000000000001',
    json: [1, 'two'],
    principal: reader,
    level: 'low',
  },
  {
    id: 127,
    parent_id: 1,
    int64: 2n ** 53n + 1n,
    uint64: 2n ** 64n - 1n,
    nat: 10n ** 40n,
    float: 1e300,
    decimal: '100',
    wide: '0.000000000000000001',
    boolean: true,
    blob: new Uint8Array(10_000).map((_, index) => index % 7),
    date: '2024-02-29',
    ...instants('2026-01-31T12:00:00.500Z'),
    uuid: 'ffffffff-ffff-4fff-bfff-ffffffffffff',
    json: { nested: { text: "it's 水" } },
    principal: manager,
    level: 'high',
  },
];

/** The first transaction after an install. */
export const COMMITTED = 2n ** 32n;

export const keyedBatch = (db) =>
  db.batch((b) => [b.parents.insert({ text: 'rain water' })], { idempotencyKey: 'first' });
