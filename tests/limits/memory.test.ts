// What a caller sends can use up a heap, but must leave it as it was. The engine's heap here is 8 MiB.
import { IDL } from '@dfinity/candid';
import { describe, expect, it } from 'vitest';
import { OPERATOR_METHODS } from '../../packages/protocol/src/methods/operator.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { faultsOf } from '../../packages/testing/src/faults.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { sha256 } from '../support/backup-files.ts';
import { buildFixture } from '../support/build.ts';
import { times } from '../support/lists.ts';
import { inserting, selecting, text, uint32 } from '../support/query-model.ts';
import { install } from './calls.ts';

const MIB = 2 ** 20;
const { wasm } = await buildFixture('simulation', { entry: 'plain.ts', heapMiB: 8 });
const { canister, call, read, write } = install(wasm);

const engineBytes = () => Number(call(METHODS.metrics, { count_rows: false }).Ok.heap_bytes);
/** Much of the memory is room that nothing has used yet. */
function usedHeapBytes() {
  const blank = Buffer.alloc(65_536);
  return canister[internal].state.instance.heap.image().filter((page) => !blank.equals(page)).length * 65_536;
}
const sql = (statement) => ({ SqlQuery: { sql: statement, params: [] } });
const file = (id, length) => inserting('files', ['id', 'filler'], [[uint32(id), text('x'.repeat(length))]]);
const removeFiles = { Delete: { table: 'files', behavior: { Restrict: null } } };

/** A short statement with a shape of its own and a program of about 190 KB, since each use of `t` copies its text. */
const sprawling = (number) =>
  sql(
    `WITH t AS NOT MATERIALIZED (SELECT '${'x'.repeat(2000)}' AS x) SELECT ${number} FROM teams WHERE name IN (${times(
      60,
      () => 't',
    )
      .map((name) => `SELECT x FROM ${name}`)
      .join(' UNION ALL ')})`,
  );

/** Leaves almost no room but what cached plans hold, until `free_heap`. */
function crowd() {
  times(8, (number) => write(sprawling(100 + number)));
  canister.update('fill_heap', IDL.encode([IDL.Nat32], [20_000]));
}

/** Queries come first: they cannot put anything right, as they keep nothing. */
function expectServing() {
  expect(read(sql('SELECT length(randomblob(800000))')).Err).toBeUndefined();
  expect(write(file(1, MIB)).Err).toBeUndefined();
  expect(write(removeFiles).Ok[0].count).toBe(1n);
}

// These come first, while the heap has no room to spare.
describe("JavaScript's heap stays flat through a flood of shapes", () => {
  const named = (name) => ({
    Aggregate: {
      table: 'teams',
      joins: [],
      group_by: [],
      order_by: [],
      aggregates: [[name, { CountRows: null }]],
    },
  });

  it.each(['outside', 'inside'])('%s a transaction', (place) => {
    const id = place === 'inside' ? call(METHODS.beginTransaction).Ok : undefined;
    const flood = (from, count) =>
      times(count, (number) =>
        expect(write(named(`${place} ${from + number}`.padEnd(30_000)), id).Err).toBeUndefined(),
      );
    flood(0, 20);
    const before = usedHeapBytes();
    flood(20, 60);
    expect(usedHeapBytes() - before).toBeLessThan(MIB / 2);
    if (id) call(METHODS.rollback, id);
  });
});

describe('the database goes on serving', () => {
  it('after a request that needs more than the heap', () => {
    expect(write([file(1, 10), sql('SELECT length(randomblob(9000000))')]).Err.code).toBe('OUT_OF_MEMORY');
    expectServing();
  });

  it('after a batch whose plans do not fit, and after the largest whose plans do', () => {
    let steps = 50;
    const refused = write(times(steps, sprawling));
    expect(refused.Err.code).toBe('OUT_OF_MEMORY');
    expectServing();
    for (steps = refused.Err.step; write(times(steps, sprawling)).Err;) steps -= 3;
    expect(steps).toBeGreaterThan(10);
    expectServing();
  });

  it('through a flood of shapes with large programs', () => {
    for (let number = 0; number < 45; number++) expect(write(sprawling(number)).Err).toBeUndefined();
    expect(engineBytes()).toBeLessThan(4 * MIB);
    expectServing();
  });

  it("when earlier requests' plans hold the only room, and applies a write once", () => {
    const large = times(100, (number) => sql(`SELECT ${number} FROM teams`));
    crowd();
    expect(read(large).Err).toBeUndefined();
    canister.update('free_heap');
    crowd();
    expect(write([file(1, 10), ...large]).Err).toBeUndefined();
    canister.update('free_heap');
    expect(write(removeFiles).Ok[0].count).toBe(1n);
  });

  it('when they hold the room that sql_execute or a commit needs', () => {
    const large = { sql: "INSERT INTO tags (name) VALUES ('n' || length(randomblob(40000)))", params: [] };
    crowd();
    expect(call(METHODS.sqlExecute, large).Err).toBeUndefined();
    canister.update('free_heap');
    expect(write({ Delete: { table: 'tags', behavior: { Restrict: null } } }).Ok[0].count).toBe(1n);

    const { Ok: next } = call(METHODS.beginTransaction);
    expect(write(sql('SELECT length(randomblob(40000))'), next).Err).toBeUndefined();
    expect(write(file(1, 10), next).Err).toBeUndefined();
    expect(write(file(2, 10)).Err).toBeUndefined();
    crowd();
    expect(call(METHODS.commit, next).Err).toBeUndefined();
    canister.update('free_heap');
    expect(write(removeFiles).Ok[0].count).toBe(2n);
  });

  it('when they hold the room that a chunk of a restore needs', () => {
    const { restoreBegin, restoreWrite, restoreAbort } = OPERATOR_METHODS;
    const zeros = (length) => ({ kind: 'blob', value: new Uint8Array(length) });
    const { id } = call(restoreBegin, { size: 40_960n, sha256: zeros(32) }).Ok;
    crowd();
    expect(call(restoreWrite, { id, offset: 0n, bytes: zeros(40_960) }).Ok?.received).toBe(40_960n);
    canister.update('free_heap');
    call(restoreAbort, { id });
  });

  it('with a backup, whose chunks are larger than any room that is left', () => {
    const { backupBegin, backupRead, backupDigests, backupEnd } = OPERATOR_METHODS;
    expect(write(file(1, MIB)).Err).toBeUndefined();
    const { id } = call(backupBegin).Ok;
    const whole = call(backupRead, { id, chunk: 0 }).Ok;
    canister.update('fill_heap', IDL.encode([IDL.Nat32], [100_000]));
    const [chunk, digests] = [
      call(backupRead, { id, chunk: 0 }),
      call(backupDigests, { id, first: 0, count: 1 }),
    ];
    canister.update('free_heap');
    call(backupEnd, { id });
    write(removeFiles);
    expect([whole.length, chunk.Err, digests.Err]).toEqual([MIB, undefined, undefined]);
    expect([sha256(chunk.Ok), Buffer.from(digests.Ok[0])]).toEqual([sha256(whole), sha256(whole)]);
  });

  it('after a like at its limit, in which every wildcard is reached', () => {
    const parts = LIMITS.patternLength / 2;
    expect(write(file(1, parts)).Err).toBeUndefined();
    const found = (pattern) =>
      read(selecting('files', { filter: { Like: ['filler', text(pattern)] } })).Ok[0].count;
    expect([found('x%'.repeat(parts)), found(`${'x%'.repeat(parts - 1)}y%`)]).toEqual([1n, 0n]);
    expect(write(removeFiles).Err).toBeUndefined();
  });

  it('beside a long transaction of such shapes, which then commits after another write', () => {
    const { Ok: id } = call(METHODS.beginTransaction);
    expect(write(inserting('tags', ['name'], [[text('kept')]]), id).Err).toBeUndefined();
    for (let number = 0; number < 45; number++) expect(write(sprawling(number), id).Err).toBeUndefined();
    expect(engineBytes()).toBeLessThan(4 * MIB);
    expectServing();
    expect(call(METHODS.commit, id).Err).toBeUndefined();
    expect(read(selecting('tags')).Ok[0].rows).toEqual([['kept']]);
  });

  it('beside a transaction whose statements are long, which count against its memory', () => {
    const { Ok: id } = call(METHODS.beginTransaction);
    const codes = times(
      30,
      (number) => write(sql(`SELECT ${number}, '${'x'.repeat(30_000)}'`), id).Err?.code,
    );
    expect([...new Set(codes)]).toEqual([undefined, 'LIMIT_EXCEEDED']);
    expectServing();
    expect(call(METHODS.commit, id).Err).toBeUndefined();
  });

  it('on a full disk, which a delete can always make room on', () => {
    const faults = faultsOf(canister);
    const most = faults.maxStablePages;
    faults.maxStablePages = canister.stableBytes / 65_536;
    const codes = times(60, (id) => write(file(id, 100_000)).Err?.code);
    expect([...new Set(codes)]).toEqual([undefined, 'STORAGE_FULL']);
    expect(read(selecting('files', { columns: { Columns: ['id'] } })).Ok[0].rows).toHaveLength(
      codes.indexOf('STORAGE_FULL'),
    );
    expect(write(removeFiles).Err).toBeUndefined();
    expectServing();
    faults.maxStablePages = most;
  });
});
