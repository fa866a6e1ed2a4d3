import { testPrincipal } from 'cistern-db/testing';
import { describe, expect, it } from 'vitest';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { LIMITS } from '../../packages/schema/src/limits.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { tableMethods } from '../../packages/protocol/src/methods/tables.ts';
import { schema } from '../fixtures/limits/schema.ts';
import { buildFixture } from '../support/build.ts';
import { times } from '../support/lists.ts';
import { inserting, query, selecting, text, uint32 } from '../support/query-model.ts';
import { ok } from '../support/wire-calls.ts';
import { install } from './calls.ts';

const { call, read, send, write } = install((await buildFixture('limits')).wasm);
const nodes = tableMethods(schema.tables.get('nodes'));
const files = tableMethods(schema.tables.get('files'));

// A line of nodes, each the parent of the next.
ok(
  write(
    inserting(
      'nodes',
      ['parent_id', 'label'],
      times(10, (id) => [id ? uint32(id) : undefined, text('a')]),
    ),
  ),
);

const idIs = (id) => ({ Eq: ['id', uint32(id)] });
const nest = (depth, innermost, wrap) => times(depth, (level) => level).reduce(wrap, innermost);
const find = (filter) => call(nodes.select, query({ filter }), undefined);
const blob = (length) => ({ kind: 'blob', value: new Uint8Array(length) });
const list = (length) => ({ kind: 'list', value: times(length, uint32) });
const sql = (statement, params = []) => call(METHODS.sqlQuery, { sql: statement, params }, undefined);

function leb(number) {
  return number < 128 ? [number] : [(number % 128) + 128, ...leb(Math.floor(number / 128))];
}

/** A message for a method with no arguments, which still has to read what it is sent. */
const extra = (types, ...args) =>
  send(
    METHODS.myPermissions,
    Uint8Array.from([...Buffer.from('DIDL'), ...leb(types.length), ...types.flat(), ...args.flat()]),
  );
const [OPT, VEC, NULL] = [0x6e, 0x6d, 0x7f];

/** A query that loads so many relations, as a tree that is as shallow as it can be. */
function tree(count) {
  const half = Math.floor((count - 2) / 2);
  const loads =
    count === 1
      ? [['parent', 0]]
      : [
          ['parent', half],
          ['children', count - 2 - half],
        ];
  return query(count === 0 ? {} : { relations: loads.map(([name, inside]) => [name, tree(inside)]) });
}

function joined(count) {
  const join = (at) => ({
    join_type: { Left: null },
    table: 'nodes',
    alias: `n${at}`,
    on: [['nodes.id', `n${at}.id`]],
  });
  return read({ Join: { table: 'nodes', joins: times(count, join), columns: ['nodes.id'], order_by: [] } });
}

const SHEET = [...'abcdefghij', 'id'];

/** For each limit, ways to make a request of a given size. */
const REQUESTS = {
  filterDepth: {
    negations: (size) => find(nest(size, idIs(1), (Not) => ({ Not }))),
    'And and Or in turn': (size) =>
      find(nest(size, idIs(1), (inner, level) => ({ [level % 2 ? 'And' : 'Or']: [inner, idIs(level)] }))),
  },
  filterConditions: {
    'a list of conditions': (size) => find({ AnyOf: times(size, idIs) }),
    'a chain of Or, as ic-dbms builds it': (size) =>
      find(nest(size - 1, idIs(1), (inner, id) => ({ Or: [inner, idIs(id)] }))),
    'a chain of And that leans right': (size) =>
      find(nest(size - 1, idIs(1), (inner, id) => ({ And: [{ Ne: ['parent_id', uint32(id)] }, inner] }))),
    'a delete in a transaction': (size) => {
      const { Ok: id } = call(METHODS.beginTransaction);
      const result = call(nodes.delete, { Cascade: null }, { AnyOf: times(size, idIs) }, id);
      call(METHODS.rollback, id);
      return result;
    },
  },
  nestedInsertParts: {
    parts: (size) => {
      const part = { ...inserting('nodes', ['label'], []).Insert, exist: false, parents: [] };
      return write({ InsertNested: { parts: times(size, () => part), main: 0 } });
    },
  },
  listLength: {
    In: (size) => find({ In: ['id', list(size)] }),
    'NotIn, in an update': (size) =>
      write({
        Update: {
          table: 'nodes',
          changes: [['label', { Set: text('b') }]],
          filter: { NotIn: ['id', list(size)] },
        },
      }),
  },
  relationDepth: {
    loaded: (size) =>
      read(
        selecting(
          'nodes',
          nest(size, {}, (inner) => ({ relations: [['children', query(inner)]] })),
        ),
      ),
    filtered: (size) =>
      find(
        nest(size, idIs(1), (filter) => ({
          Related: { relation: 'parent', quantifier: { AtLeastOne: null }, filter },
        })),
      ),
  },
  relations: {
    'a tree': (size) => read({ Select: { table: 'nodes', query: { ...tree(size), filter: idIs(5) } } }),
  },
  joins: { 'self joins': joined },
  rowBytes: {
    inserted: (size) => call(files.insert, { kind: 'rows', value: [[undefined, blob(size)]] }, undefined),
    updated: (size) => call(files.update, { bytes: blob(size), where_clause: idIs(1) }, undefined),
  },
  rowsPerCall: {
    'empty rows': (size) =>
      write(
        inserting(
          'sheets',
          ['a'],
          times(size, () => [undefined]),
        ),
      ),
  },
  cellsPerCall: {
    'rows of eleven': (size) => {
      const rows = size > LIMITS.cellsPerCall ? Math.ceil(size / 11) : Math.floor(size / 11);
      return write(inserting('sheets', SHEET, Array(rows).fill(SHEET.map(() => undefined))));
    },
  },
  batchLength: {
    writes: (size) =>
      write(
        times(size, (id) => ({
          Update: { table: 'nodes', changes: [['label', { Set: text('a') }]], filter: idIs(id) },
        })),
      ),
  },
  idempotencyKeyLength: {
    'a key': (size) =>
      call(
        METHODS.batch,
        { steps: [{ operation: inserting('files', [], [[]]) }], idempotency_key: text('k'.repeat(size)) },
        undefined,
      ),
  },
  aclLogPage: { 'a page': (limit) => call(METHODS.aclLog, { limit }) },
  sqlLength: {
    'a long literal': (size) => sql(`SELECT '${'x'.repeat(size - 9)}'`),
  },
  sqlParameters: {
    'a list': (size) => sql(`SELECT 1 IN (${times(size, () => '?')})`, Array(size).fill(uint32(1))),
  },
  resultColumns: {
    joined: (size) =>
      read({ Join: { table: 'nodes', joins: [], columns: times(size, () => 'id'), order_by: [] } }),
    aggregates: (size) =>
      read({
        Aggregate: {
          table: 'nodes',
          joins: [],
          group_by: [],
          order_by: [],
          aggregates: times(size, (at) => [`n${at}`, { CountRows: null }]),
        },
      }),
  },
  jsonPathLength: { HasKey: (size) => find({ Json: ['settings', { HasKey: 'k'.repeat(size) }] }) },
  patternLength: { Like: (size) => find({ Like: ['label', text('[%'.repeat(size).slice(0, size))] }) },
  searchLength: {
    words: (size) => read(selecting('nodes', { search: text('a '.repeat(size).slice(0, size)) })),
  },
  typeTableSize: {
    'unused types': (size) =>
      extra(
        times(size, () => [OPT, NULL]),
        0,
      ),
  },
  valueDepth: { 'nested opts': (size) => extra([[OPT, 0]], 1, 0, Array(size - 1).fill(1), 0) },
  zeroSizedValues: { 'a vec null': (size) => extra([[VEC, NULL]], 1, 0, leb(size)) },
};

const isOverLimit = ({ Err }) => Err?.code === 'LIMIT_EXCEEDED' || Err?.LimitExceeded !== undefined;

/** A fiftieth of what the IC allows an update, and under a sixth of what it allows a query. */
const QUICK = 800_000_000;

describe.each(Object.entries(REQUESTS))('%s', (name, requests) => {
  it.each(Object.entries(requests))('%s: at the limit it works, and one more is refused', (_, request) => {
    const at = request(LIMITS[name]);
    const over = request(LIMITS[name] + 1);
    expect(at.Err).toBeUndefined();
    expect(over).toSatisfy(isOverLimit);
    expect(over.Err.message ?? over.Err.LimitExceeded).toContain(`${LIMITS[name]}`);
    expect(over.instructions).toBeLessThan(QUICK);
  });
});

it('every limit has a request', () => {
  const testedWithTheirFeature = [
    'functionInputItems',
    'functionInputDepth',
    'urlQueryLength',
    'inflatedBytes',
  ];
  expect(
    [
      ...Object.keys(REQUESTS),
      'sqlProgramSize',
      'shapeBytes',
      'replyBytes',
      ...testedWithTheirFeature,
    ].sort(),
  ).toEqual(Object.keys(LIMITS).sort());
});

it('shapeBytes: a shape is refused only once it is too large', () => {
  const aggregates = [['n'.repeat(LIMITS.shapeBytes / 50 - 150), { CountRows: null }]];
  const statements = (count) =>
    read(
      times(count, () => ({
        Aggregate: { table: 'files', joins: [], group_by: [], order_by: [], aggregates },
      })),
    );
  expect(statements(50).Ok).toHaveLength(50);
  expect(statements(51)).toSatisfy(isOverLimit);
  expect(statements(51).instructions).toBeLessThan(QUICK);
});

it('sqlProgramSize: a statement is refused once its program is too large', () => {
  // Each literal of a list takes three instructions.
  const literals = (size) => sql(`SELECT 1 WHERE 0 IN (${times(Math.floor(size / 3), () => 1)})`);
  const at = literals(LIMITS.sqlProgramSize - 50);
  expect(at.Err).toBeUndefined();
  const over = literals(LIMITS.sqlProgramSize + 3);
  expect(over).toSatisfy(isOverLimit);
  expect(over.instructions).toBeLessThan(QUICK);
});

it('replyBytes: a reply is whole, or says to paginate', () => {
  const rows = (bytes) => sql('SELECT zeroblob(?) FROM nodes LIMIT 2', [uint32(bytes / 2)]);
  expect(rows(LIMITS.replyBytes - 1000).Ok.rows).toHaveLength(2);
  expect(rows(LIMITS.replyBytes).Err.code).toBe('REPLY_TOO_LARGE');
  expect(rows(LIMITS.replyBytes).instructions).toBeLessThan(QUICK);
});

it('the largest row can be read again', () => {
  const { Ok } = write({
    Insert: {
      ...inserting('files', ['bytes'], [[blob(LIMITS.rowBytes)]]).Insert,
      returning: { Columns: ['id'] },
    },
  });
  const found = call(files.select, query({ filter: idIs(Ok[0].rows[0][0]) }), undefined);
  expect(found.Ok[0].bytes).toHaveLength(LIMITS.rowBytes);
});

it('a write whose rows do not fit the reply is undone', () => {
  const count = () => sql('SELECT count(*) FROM files').Ok.rows;
  const before = count();
  const statement = 'INSERT INTO files (bytes) SELECT zeroblob(1500000) FROM nodes LIMIT 2 RETURNING bytes';
  expect(call(METHODS.sqlExecute, { sql: statement, params: [] }, undefined).Err.code).toBe(
    'REPLY_TOO_LARGE',
  );
  expect(count()).toEqual(before);
});

describe('far past a limit, the answer is still a quick error', () => {
  const requests = {
    'a chain of 1,100 conditions': () =>
      REQUESTS.filterConditions['a chain of Or, as ic-dbms builds it'](1100),
    '1,190 negations': () => REQUESTS.filterDepth.negations(1190),
    '250 levels of relations': () => REQUESTS.relationDepth.loaded(250),
    '390 levels of relation filters': () => REQUESTS.relationDepth.filtered(390),
    '3,000 relations': () => REQUESTS.relations['a tree'](3000),
    '5,000 joins': () => joined(5000),
    'a list of 400,000': () => REQUESTS.listLength.In(400_000),
    'a million nested opts': () => REQUESTS.valueDepth['nested opts'](1e6),
    'four billion nulls': () => REQUESTS.zeroSizedValues['a vec null'](2 ** 32 - 1),
    'two million empty rows': () => write(inserting('sheets', [], Array(2e6).fill([]))),
    '10,000 aggregates': () => REQUESTS.resultColumns.aggregates(10_000),
    '20,000 join conditions': () =>
      read({
        Join: {
          table: 'nodes',
          joins: [
            {
              join_type: { Inner: null },
              table: 'nodes',
              alias: 'n',
              on: Array(20_000).fill(['id', 'n.id']),
            },
          ],
          columns: ['id'],
          order_by: [],
        },
      }),
    '50,000 joined columns': () => REQUESTS.resultColumns.joined(50_000),
    '5,000 brackets in SQL': () => sql(`SELECT ${'('.repeat(5000)}1${')'.repeat(5000)}`),
    '5,000 sums in SQL': () => sql(`SELECT 1${'+1'.repeat(5000)}`),
    '1,000 subqueries in SQL': () => sql(`${'SELECT * FROM ('.repeat(1000)}SELECT 1${')'.repeat(1000)}`),
  };
  it.each(Object.entries(requests))('%s', (_, request) => {
    const { Err, instructions } = request();
    expect({ Err }).toSatisfy(isOverLimit);
    expect(instructions).toBeLessThan(QUICK);
  });
});

it("a stranger's message of 2 MB is refused for under 5,000,000 instructions", () => {
  const message = encode(files.insert.args, [{ kind: 'rows', value: [[undefined, blob(2e6)]] }, undefined]);
  for (const method of [files.insert, files.select, METHODS.batch, METHODS.sqlQuery, METHODS.aclGrant]) {
    const { Err, instructions } = send(method, message, testPrincipal('stranger'));
    expect(Err.error ?? Err).toHaveProperty('AccessDenied');
    expect(instructions).toBeLessThan(5_000_000);
  }
});
