import { describe, expect, test } from 'vitest';
import { wrappedObjects } from '../../packages/transfer/src/import/json/wrapped-rows.ts';
import { read, tableOf } from './read-file.ts';
import { enterProject } from './support.ts';

enterProject();

describe('files that were joined', () => {
  const table = tableOf({ id: 'uint32', name: 'text', city: 'text' });
  const [A, B] = [
    { id: 1, name: 'a' },
    { id: 2, name: 'b', city: 'Rome' },
  ];

  test.each([
    ['wider', 'id,name\n1,a\nid,name,city\n2,b,Rome\n', [A, B]],
    ['narrower', 'id,name,city\n2,b,Rome\nid,name\n1,a\n', [B, A]],
    ['in another order', 'id,name\n1,a\n\nCity,Name,ID\nRome,b,2\n', [A, B]],
    ['after a BOM', '\uFEFFid,name\r\n1,a\r\n\uFEFF"id","name"\r\n1,a\r\n', [A, A]],
    ['far down', `id,name\n${'1,a\n'.repeat(80)}id,name,city\n2,b,Rome`, [...Array(80).fill(A), B]],
  ])('follow a second header that is %s', async (_, content, rows) => {
    expect(await read(content, { table })).toEqual(rows);
  });

  test.each([
    ['name\na\nid,name\n2,b\n', 'line 3: this is a header, and line 1 could be one too'],
    ['name,city\na,Rome\ncity,name\nRome,b\n', 'line 3: this could be a row, or a second header'],
    ['id,age\n1,9\nid,name,city\n2,b,Rome\n', 'line 1: "age" is no column'],
    ['id,name\n1,a\nid,name,age\n2,b,9\n', 'line 3: "age" is no column'],
  ])('lose no row of %j', async (content, reason) => {
    await expect(read(content, { table })).rejects.toThrow(reason);
  });

  test('are told from a row that happens to name columns, and from a title', async () => {
    const words = tableOf({ name: 'text', city: 'text' });
    const row = { name: 'city', city: 'name' };
    expect(await read('name,city\n"city",name\n', { table: words })).toEqual([row]);
    expect(await read('name,city\r\nCity,Name\r\n', { table: words })).toEqual([
      { name: 'City', city: 'Name' },
    ]);
    const notes = [];
    expect(await read('Name:,Report\nDate:,today\n\nid,name\n1,a', { table, notes })).toEqual([A]);
    expect(notes).toEqual(['The header is on line 4. Passing over 2 lines of text above it.']);
  });
});

describe("PostgreSQL's text", () => {
  const table = tableOf({ id: 'uint32', t: 'text' });
  const texts = async (cells, options) => {
    const content = `id\tt\n${cells.map((cell, id) => `${id}\t${cell}\n`).join('')}`;
    return (await read(content, { table, ...options })).map((row) => row.t);
  };

  test('is known by its NULL, and has escapes in place of quotes', async () => {
    const cells = ['line1\\nline2', '\\N', 'C:\\\\tmp', '', '"open', '"a\\tb"', '\\\\N'];
    expect(await texts(cells)).toEqual(['line1\nline2', null, 'C:\\tmp', '', '"open', '"a\tb"', '\\N']);
    const kinds = tableOf({ b: 'blob', f: 'boolean', at: 'dateTime', n: 'decimal' });
    expect(
      await read('b\tf\tat\tn\n\\\\xcafe\tt\t2026-01-31 13:00:00+01\t1.200\n\\.\n', { table: kinds }),
    ).toEqual([{ b: '0xcafe', f: true, at: '2026-01-31T12:00:00Z', n: '1.2' }]);
  });

  test('is not a file with a backslash that escapes nothing', async () => {
    expect(await texts(['C:\\new', 'C:\\Users'])).toEqual(['C:\\new', 'C:\\Users']);
  });

  test('has to be named where the file could be either', async () => {
    await expect(texts(['C:\\new'])).rejects.toThrow(/line 2: .* --format postgres or --format csv/);
    expect(await texts(['C:\\new'], { format: 'csv' })).toEqual(['C:\\new']);
    expect(await texts(['C:\\new', 'NULL'], { format: 'postgres', null: 'NULL' })).toEqual(['C:\new', null]);
    await expect(texts(['a\\'], { format: 'postgres' })).rejects.toThrow('starts no escape');
  });
});

describe('rows inside a JSON object', () => {
  const table = tableOf({ t: 'text', doc: 'json' });
  const ROWS = '[{"t":"a"},{"t":"b"}]';

  test.each([
    [`{"data":${ROWS}}`],
    [`{"ok":true,"note":"[","errors":[],"links":[{"url":"x"}],"data":{"n":2,"list":${ROWS}},"next":null}`],
    [`{"others":[{"t":"x"}],"Things":${ROWS}}`],
    ['{"page":1,"data":[{"t":"a"}]}\n{"page":2,"data":[{"t":"b"}]}'],
    [`{"t":"title","a":{"b":${ROWS}}}`, { rowsAt: 'a.b' }],
  ])('are found in %s', async (content, options) => {
    expect(await read(content, { table, ...options })).toEqual([{ t: 'a' }, { t: 'b' }]);
  });

  test('may be none, and are not the value of a column', async () => {
    expect(await read('{"data":[]}', { table })).toEqual([]);
    expect(await read(`{"doc":${ROWS}}`, { table })).toEqual([{ doc: JSON.parse(ROWS) }]);
  });

  test.each([
    [`{"a":${ROWS},"b":${ROWS}}`, '--rows-at a or --rows-at b'],
    [`{"t":"title","data":${ROWS}}`, 'pass --rows-at data'],
    [`{"data":${ROWS}`, 'never closed'],
    ['{"data":[{"t":"a"},\n7]}', 'line 2: a row must be a JSON object'],
    [`{"data":${ROWS}}\n{"error":"busy"}`, 'line 2: what starts here has no array at data'],
  ])('are not guessed at in %s', async (content, reason) => {
    await expect(read(content, { table })).rejects.toThrow(reason);
  });

  test('are given out before the rest of the file is read, wherever the text is cut', () => {
    const text = `{"a":"\\"{","data": /* [ */\n${ROWS}}`;
    for (let cut = 0; cut <= text.length; cut++) {
      const found = [...wrappedObjects([text.slice(0, cut), text.slice(cut)], 'data')];
      expect(found).toEqual(['a', 'b'].map((t) => ({ line: 2, text: `{"t":"${t}"}` })));
    }
    const pieces = function* () {
      yield '{"data":[{"t":"a"},';
      throw new Error('read too far');
    };
    expect(wrappedObjects(pieces(), 'data').next().value.text).toBe('{"t":"a"}');
  });
});

describe("MongoDB's Extended JSON", () => {
  const value = async (kind, json) => (await read(`{"v":${json}}`, { table: tableOf({ v: kind }) }))[0].v;
  const UUID = 'c8edabc3-f738-4ca3-b68d-ab92a91478a3';
  const OID = '{"$oid":"5d505646cf6d4fe581014ab2"}';

  test.each([
    ['dateTime', '{"$date":"2026-01-02T03:04:05Z"}', '2026-01-02T03:04:05Z'],
    ['dateTime', '{"$date":{"$numberLong":"-1500"}}', '1969-12-31T23:59:58.500Z'],
    ['date', '{"$date":86400000}', '1970-01-02'],
    ['int64', '{"$numberLong":"9007199254740993"}', '9007199254740993'],
    ['int8', '{"$numberInt":"-7"}', -7],
    ['float', '{"$numberDouble":"-Infinity"}', '-Infinity'],
    ['decimal', '{"$numberDecimal":"1.200"}', '1.2'],
    ['text', OID, '5d505646cf6d4fe581014ab2'],
    ['blob', '{"$binary":{"base64":"yv4=","subType":"00"}}', '0xcafe'],
    ['blob', '{"$type":"00","$binary":"yv4="}', '0xcafe'],
    ['uuid', '{"$binary":{"base64":"yO2rw/c4TKO2jauSqRR4ow==","subType":"04"}}', UUID],
    ['uuid', `{"$uuid":"${UUID}"}`, UUID],
    ['json', '{"$date":1}', { $date: 1 }],
  ])('gives %s %s', async (kind, json, expected) => {
    expect(await value(kind, json)).toEqual(expected);
  });

  test.each([
    ['uuid', '{"$binary":{"base64":"yO2rw/c4TKO2jauSqRR4ow==","subType":"03"}}', 'subtype 03'],
    ['float', '{"$numberDouble":"NaN"}', 'is not a number'],
    ['dateTime', '{"$date":{"$numberLong":"9223372036854775807"}}', 'outside the years'],
    ['dateTime', '{"$date":"2026-01-02","zone":1}', 'is given an object'],
  ])('refuses %s %s', async (kind, json, reason) => {
    await expect(value(kind, json)).rejects.toThrow(reason);
  });

  test('leaves out an _id that the table has no place for, when asked to', async () => {
    const content = `{"_id":${OID},"full_name":"a"}\n{"_id":${OID},"id":7,"full_name":"b"}`;
    await expect(read(content)).rejects.toThrow(/is an ObjectId.* --skip-unknown/);
    expect(await read(content, { skipUnknown: true })).toEqual([
      { full_name: 'a' },
      { id: 7, full_name: 'b' },
    ]);
  });
});
