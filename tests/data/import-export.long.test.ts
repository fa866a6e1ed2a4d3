import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Principal } from '@dfinity/principal';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { exportToFile } from '../../packages/transfer/src/export/export-table.ts';
import { FileImport } from '../../packages/transfer/src/import/import-file.ts';
import { remoteTable } from '../../packages/transfer/src/remote/tables.ts';
import { schema } from '../fixtures/data/schema.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { cutAfter, enterProject, quietly, startData } from './support.ts';

enterProject();
let host, canister, db, connection;
beforeAll(async () => {
  ({ host, canister, db, connection } = await startData());
});

const shapeOf = (name) => remoteTable(connection().messenger, name);
const importing = (table, path, { through = connection(), ...options } = {}) =>
  quietly(async () => new FileImport(through, await shapeOf(table), path, options).run());
const exporting = (table, path, { through = connection(), resume = false } = {}) =>
  quietly(async () =>
    exportToFile(through, await shapeOf(table), path.split('.')[1], path, { force: true, resume }),
  );

describe('a round trip', () => {
  const AWKWARD = [
    '',
    ' ',
    'NULL',
    '\\N',
    'id',
    '=1+1',
    "'=1",
    "''@x",
    '-2+3',
    '\t=1',
    ' +1',
    'a;=b',
    "a;'=b",
    '"',
    '""',
    'a\r\nb\rc\n',
    '\0',
    '"\0',
    '\uFEFF',
    '\x1b[2J',
    '007',
  ];
  const DOCUMENTS = [
    'null',
    '"text"',
    '-1',
    '{"n":9007199254740993,"1":1.0}',
    '[ 1,\n 2 ]',
    ' {}',
    '{"a":"\u009b"}',
  ];
  const date = fc.date({
    min: new Date('0000-01-01T00:00:00Z'),
    max: new Date('9999-12-31T23:59:59Z'),
    noInvalidDate: true,
  });
  const columns = {
    small: fc.integer({ min: -128, max: 127 }),
    signed: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    unsigned: fc.bigInt(0n, 2n ** 64n - 1n),
    amount: fc.bigInt(0n, 2n ** 200n),
    ratio: fc.oneof(fc.double({ noNaN: true }), fc.constantFrom(Infinity, -Infinity, 1.234, 5e-324)),
    price: fc.tuple(fc.bigInt(-(10n ** 27n), 10n ** 27n), fc.nat(999)).map((parts) => parts.join('.')),
    words: fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.array(fc.constantFrom(...AWKWARD), { maxLength: 4 }).map((parts) => parts.join('')),
    ),
    state: fc.constantFrom('new', 'old'),
    flag: fc.boolean(),
    bytes: fc.uint8Array(),
    day: date.map((each) => each.toISOString().slice(0, 10)),
    instant: date,
    token: fc.uuid(),
    document: fc.dictionary(fc.string(), fc.string()),
    holder: fc.uint8Array({ maxLength: 29 }).map((bytes) => Principal.fromUint8Array(bytes)),
  };
  const stored = () => {
    const cells = schema.tables.get('samples').columns.map(({ name }) => `quote(${name}), hex(${name})`);
    return plainRows(databaseIn(canister), `SELECT ${cells.join(', ')} FROM samples`);
  };
  let original;

  beforeAll(async () => {
    const row = fc.record(
      Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, fc.option(values)])),
    );
    const rows = [...fc.sample(row, { seed: 6, numRuns: 200 }), ...AWKWARD.map((words) => ({ words }))];
    await db.samples.insertMany(rows.map((each, id) => ({ ...each, id })));
    for (const [id, text] of DOCUMENTS.entries()) {
      await db.sql
        .execute`UPDATE samples SET document = ${text}, instant = '2026-01-31 12:00:00.123456' WHERE id = ${id}`;
    }
    // Many rows refer to a later one, or to themselves.
    await db.sql.execute`UPDATE samples SET parent_id = iif(id < 100, id + 1, id / 2 + 50)`;
    original = stored();
  });

  test.each(['csv', 'json', 'jsonl'])('through %s keeps every value of every kind', async (format) => {
    expect(await exporting('samples', `samples.${format}`)).toEqual({ rows: original.length, snapshots: 1 });
    await db.samples.delete({ all: true });
    expect(await importing('samples', `samples.${format}`)).toEqual({
      sent: original.length,
      written: original.length,
    });
    expect(stored()).toEqual(original);
  });

  test('writes no cell that a spreadsheet would run, and JSON that any reader keeps exact', async () => {
    const cells = parse(readFileSync('samples.csv'), { bom: true })
      .flat()
      .flatMap((cell) => cell.split(';'));
    expect(cells).toContain("'=1+1");
    expect(
      cells.filter((cell) => /^\s*[=+\-@\t\r]/.test(cell) && !/^-[\d.]+(e[+-]\d+)?$/.test(cell)),
    ).toEqual([]);
    const signed = (await db.samples.select()).map((row) => row.signed?.toString() ?? null);
    expect(JSON.parse(readFileSync('samples.json', 'utf8')).map((row) => row.signed)).toEqual(signed);
  });
});

describe('import', () => {
  const write = (emails) =>
    writeFileSync('people.csv', `full_name,email\n${emails.map((email) => `Imported,${email}\n`).join('')}`);
  const emails = Array.from({ length: 7 }, (_, index) => `p${index}@example.com`);
  const taken = async () => {
    const rows = await db.people.delete({ where: { full_name: 'Imported' }, returning: ['email'] });
    return rows.map((row) => row.email);
  };

  test('writes nothing from a file with a line that cannot be read', async () => {
    write(emails.with(6, 'a,b'));
    await expect(importing('people', 'people.csv', { chunkRows: 2 })).rejects.toThrow('people.csv, line 8');
    expect(await taken()).toEqual([]);
  });

  test('names the line that the canister refuses, and goes on once it is corrected', async () => {
    write(emails.with(5, 'no address'));
    await expect(importing('people', 'people.csv', { chunkRows: 2 })).rejects.toThrow(
      /^people.csv, line 7: people.email (?!.*row).*\nThe first 4 rows are imported/,
    );
    write(emails.with(0, 'other@example.com'));
    await expect(importing('people', 'people.csv')).rejects.toThrow('those have changed since');
    write(emails);
    expect(await importing('people', 'people.csv')).toEqual({ sent: 3, written: 3 });
    expect(await taken()).toEqual(emails);
  });

  test('sends parents first, across chunks and runs, and names the line of a cycle', async () => {
    const family = (last) =>
      writeFileSync('tree.csv', `id,parent_id\n901,903\n902,901\n903,904\n904,\n905,906\n906,${last}\n`);
    family(905);
    await expect(importing('samples', 'tree.csv', { skip: 2 })).rejects.toThrow('parents are sent first');
    await expect(importing('samples', 'tree.csv', { chunkRows: 1 })).rejects.toThrow(
      /^tree.csv, line 6: samples.parent_id refers to .*\nThe first 4 rows are imported/,
    );
    family(902);
    expect(await importing('samples', 'tree.csv')).toEqual({ sent: 2, written: 2 });
    const rows = await db.samples.select({ where: { id: { gt: 900 } }, orderBy: { id: 'asc' } });
    expect(rows.map((row) => row.parent_id)).toEqual([903, 901, 904, null, 906, 902]);
  });

  test('writes a chunk once, though its answer is lost and the command is run again', async () => {
    const cut = cutAfter('batch', 1);
    const through = connection({ after: (method, reply) => cut(method) ?? reply });
    await expect(importing('people', 'people.csv', { through, chunkRows: 3 })).rejects.toThrow(
      'the next 3 rows may be',
    );
    await importing('people', 'people.csv');
    expect(await taken()).toEqual(emails);
  });

  test('sends fewer rows at a time when a call runs out of instructions', async () => {
    let calls = 0;
    const before = (method) => {
      if (method === 'batch' && calls++ === 0)
        throw Object.assign(new Error('Canister exceeded the instruction limit'), { rejectCode: 5 });
    };
    await importing('people', 'people.csv', { through: connection({ before }) });
    expect(calls).toBe(5);
    expect(await taken()).toEqual(emails);
  });

  test('fails on, skips or updates a row whose key is taken', async () => {
    await db.people.insert({ id: 50, full_name: 'First', born: '2000-01-01' });
    writeFileSync('keys.csv', 'id,full_name\n51,Other\n50,Second\n');
    await expect(importing('people', 'keys.csv')).rejects.toThrow(/line 3: .*\nNothing was imported/);
    expect(await importing('people', 'keys.csv', { onConflict: 'skip' })).toEqual({ sent: 2, written: 1 });
    await importing('people', 'keys.csv', { onConflict: 'update' });
    expect(await db.people.get(50)).toMatchObject({ full_name: 'Second', born: '2000-01-01' });
  });
});

describe('a table larger than a message', () => {
  const ids = (path) =>
    readFileSync(path, 'utf8')
      .match(/(?<="id":)\d+/g)
      .map(Number);
  const refill = () =>
    db.files.upsert({ id: 3, bytes: new Uint8Array(700_000).fill(3) }, { returning: false });
  /** Runs `work` once, after the first page that is read inside a transaction. */
  function midway(work) {
    let stage = 0;
    const after = async (method, reply) => {
      if (method === 'begin_transaction' && stage === 0) stage++;
      else if (method === 'batch_query' && stage === 1 && stage++) await work();
      return reply;
    };
    return connection({ after });
  }

  beforeAll(async () => {
    for (const id of [1, 2])
      await db.files.insert({ id, bytes: new Uint8Array(700_000).fill(id) }, { returning: false });
    await refill();
  });

  test('is exported from one snapshot while writes go on, and imported in chunks', async () => {
    const through = midway(() => db.files.insert({ id: 9, bytes: new Uint8Array() }));
    expect(await exporting('files', 'files.json', { through })).toEqual({ rows: 3, snapshots: 1 });
    expect((await db.metrics()).openTransactions).toBe(0);
    await db.files.delete({ all: true });
    await importing('files', 'files.json');
    expect(await db.sql.query`SELECT sum(length(bytes)) AS size FROM files`).toEqual([{ size: 2_100_000n }]);
  });

  test('tells when its snapshot did not last', async () => {
    const through = midway(() => host.advanceTime(301_000));
    expect(await exporting('files', 'late.jsonl', { through })).toEqual({ rows: 3, snapshots: 2 });
    expect(ids('late.jsonl')).toEqual([1, 2, 3]);
  });

  test('goes on after an interruption', async () => {
    let pages = 0;
    const after = (method, reply) => {
      if (reply.length > 700_000 && ++pages > 2) throw new Error('connection reset');
      return reply;
    };
    await expect(exporting('files', 'cut.json', { through: connection({ after }) })).rejects.toThrow(
      'pass --resume',
    );
    expect(existsSync('cut.json')).toBe(false);
    expect(await exporting('files', 'cut.json', { resume: true })).toEqual({ rows: 3, snapshots: 2 });
    expect(readFileSync('cut.json', 'utf8') === readFileSync('files.json', 'utf8')).toBe(true);
  });
});
