import { execFile } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { lineOf, linesOf } from '../../packages/testing/src/shapes/shape-file.ts';
import { buildCanister } from '../../packages/toolchain/src/build-canister.ts';
import { schema } from '../fixtures/notes/schema.ts';
import { fixtureFolder } from '../support/build.ts';
import { ok, wireCalls, wireQuery } from '../support/wire-calls.ts';

const [granted, owner, other] = ['granted', 'owner', 'other'].map((name) => testPrincipal(name));
const folder = mkdtempSync(join(tmpdir(), 'cistern-shapes-'));
const [file, migrations] = [join(folder, 'shapes.jsonl'), join(folder, 'migrations')];
const build = () =>
  buildCanister({ entry: join(fixtureFolder('notes'), 'recorded.ts'), migrations, shapes: file, heapMiB: 4 });

const SECRET = 'secret';
const where = { text: { endsWith: SECRET }, id: { in: [1, 2, 777] } };
let canister, cost, before, built, recorded;
const logs = [];

const query = (method, arg, sender) => (cost = canister.query(method, arg, { sender })).reply;
const as = (sender) =>
  connect(schema, {
    ...canister.transport(sender),
    query: async (method, arg) => query(method, arg, sender),
  });
const texts = (...values) =>
  IDL.encode(
    values.map(() => IDL.Text),
    values,
  );

/** Each read's answer and instructions, by each route. */
async function readAll(sender) {
  const reads = {
    notes: () => as(sender).notes.select({ where }),
    notices: () => as(sender).notices.select({ where }),
    method() {
      const calls = wireCalls(canister, schema, sender);
      const rows = ok(
        calls.select_notices(wireQuery({ filter: { EndsWith: ['text', { Text: SECRET }] } }), []),
      );
      cost = calls.last;
      return rows;
    },
    graphql: () =>
      query(
        'graphql_query',
        texts(`{ readNotice(search: { text: { contains: "${SECRET}" } }) { text } }`, ''),
        sender,
      ),
    embedded: () => query('count_notes', texts(SECRET), sender),
  };
  const results = {};
  for (const [name, read] of Object.entries(reads)) {
    const answer = await Promise.resolve()
      .then(read)
      .catch((error) => ({ refused: error.code ?? error.rejectCode }));
    results[name] = { answer, instructions: cost.instructions };
  }
  return results;
}

const countAs = (name) =>
  `[{"operation":{"Aggregate":{"table":"notes","joins":[],"group_by":["text"],"aggregates":[["${name}",{"CountRows":null}]],"order_by":[]}}}]`;

const CALLERS = [granted, owner, other, undefined];
async function readAsAll() {
  const results = [];
  for (const sender of CALLERS) results.push(await readAll(sender));
  return results;
}

beforeAll(async () => {
  mkdirSync(migrations);
  writeFileSync(join(migrations, '001_schema.sql'), generateMigration(schema, []).sql);
  const host = new LocalHost({ shapes: file, onLog: (line) => logs.push(line) });
  canister = host.install((await build()).wasm, { arg: initArg([granted]) });
  await as(owner).notes.insert({ text: `my ${SECRET}` });
  await as(granted).notices.insert({ text: `no ${SECRET}` });
  await as(granted).sql.query({ text: `SELECT '${SECRET}'` });
  before = await readAsAll();
  recorded = linesOf(file);

  const notes = recorded.find((line) => line.startsWith('{"table":"notes","route":"batch"'));
  const edited = [
    notes
      .replaceAll('"notes"', '"events"')
      .replaceAll('"text",[', '"what",[')
      .replace('["id","owner","text"]', '["id","what"]'),
    notes.replaceAll('"notes"', '"gone"'),
    notes.replace('"EndsWith":["text"', '"EndsWith":["gone"'),
    lineOf('select_gone', '[{"columns":{"All":null},"eager_relations":[],"order_by":[]},null]'),
    notes.slice(0, 80),
    // More than an eighth of this heap can hold.
    ...Array.from({ length: 190 }, (_, n) => lineOf('embedded', countAs(`n${n}`))),
  ];
  appendFileSync(file, edited.join('\n'));
  built = await build();
  canister.upgrade(built.wasm, { arg: upgradeArg() });
});
afterAll(() => rmSync(folder, { recursive: true }));

it('records each read once, with no value, no write and nothing in the log', () => {
  const entries = recorded.map((line) => JSON.parse(line)).map(({ table, route }) => `${table} ${route}`);
  expect(entries).toEqual([
    'notes batch',
    'notes embedded',
    'notices batch',
    'notices json',
    'notices select_notices',
  ]);
  expect(recorded.join()).not.toMatch(/secret|777/);
  expect(logs.join()).not.toContain('operation');
});

it('gives every caller the answers that it got before, and plans nothing', async () => {
  const text = readFileSync(file, 'utf8');
  const after = await readAsAll();
  expect(after.map(({ notes }) => notes.answer.length ?? notes.answer.refused)).toEqual([
    1,
    1,
    0,
    'ACCESS_DENIED',
  ]);
  for (const [index, results] of after.entries()) {
    for (const [name, { answer, instructions }] of Object.entries(results)) {
      const earlier = before[index][name];
      expect(answer).toEqual(earlier.answer);
      if (answer.refused) continue;
      expect(instructions, name).toBeLessThan(earlier.instructions - 500_000);
      // Only a shortcut is this cheap.
      if (name !== 'graphql' && name !== 'embedded') expect(instructions, name).toBeLessThan(200_000);
    }
  }
  expect(readFileSync(file, 'utf8')).toBe(text);
});

it('serves a caller whose grant covers the read, and plans anew for one who has a grant elsewhere', async () => {
  const readWith = async (table) => {
    await as(granted).acl.grant(other, [{ table, right: 'read' }]);
    const rows = await as(other).notes.select({ where });
    const isPlannedAhead = cost.instructions < 500_000;
    await as(granted).acl.remove(other);
    return { rows: rows.length, isPlannedAhead };
  };
  expect(await readWith('notes')).toEqual({ rows: 1, isPlannedAhead: true });
  expect(await readWith('notices')).toEqual({ rows: 0, isPlannedAhead: false });
});

it('takes stale and edited lines without harm', async () => {
  expect(built.warnings).toContainEqual(expect.stringContaining('1 line(s) that are no recorded read'));
  for (const sender of [granted, owner]) {
    const read = as(sender).events.select({ where: { what: { endsWith: SECRET }, id: { in: [1] } } });
    await expect(read).rejects.toMatchObject({ code: 'UNKNOWN_TABLE' });
  }
});

it('stops planning when its share of the heap is used, and says so', () => {
  const [, planned] = /Planned (\d+) of 199 recorded shapes/.exec(logs.join());
  expect(Number(planned)).toBeGreaterThan(20);
});

it('reports nothing to a host that does not record, as on the IC', async () => {
  const printed = [];
  const plain = new LocalHost({ onLog: (line) => printed.push(line) }).install(built.wasm, {
    arg: initArg([granted]),
  });
  printed.length = 0;
  await connect(schema, plain.transport(granted)).notes.select({ where: { id: { gt: 1 } } });
  expect(printed).toEqual([]);
});

it('loses no line when two processes record at once', async () => {
  const shared = join(folder, 'shared.jsonl');
  const script = `
    import { writeFileSync, existsSync } from 'node:fs';
    import { SHAPE_REPORT } from './packages/protocol/src/recording.ts';
    import { ShapeRecorder } from './packages/testing/src/shapes/recorder.ts';
    const [, file, own, other] = process.argv;
    writeFileSync(file + own, '');
    while (!existsSync(file + other)) await new Promise((done) => setTimeout(done, 2));
    const query = '[{"columns":{"All":null},"eager_relations":[],"order_by":[]},null]';
    for (let n = 0; n < 25; n++) new ShapeRecorder(file).hear(SHAPE_REPORT + 'select_' + own + n + ' ' + query, Buffer.of());`;
  const record = (...names) =>
    promisify(execFile)(
      process.execPath,
      ['--import', 'tsx', '--input-type=module', '-e', script, shared, ...names],
      {
        cwd: PACKAGE_ROOT,
        timeout: 120_000,
      },
    );
  await Promise.all([record('a', 'b'), record('b', 'a')]);
  expect(linesOf(shared)).toHaveLength(50);
});
