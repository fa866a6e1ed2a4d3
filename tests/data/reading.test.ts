import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { jsonObjects } from '../../packages/transfer/src/import/json/json-objects.ts';
import { read } from './read-file.ts';
import { cistern, enterProject } from './support.ts';

enterProject();

const CLEAN =
  'id,full_name,email,born,balance\n1,Zoë €,zoe@example.com,1990-12-25,1234.5\n2,"Bo, ""B""",,2001-03-30,-7\n';
const ROWS = [
  { id: 1, full_name: 'Zoë €', email: 'zoe@example.com', born: '1990-12-25', balance: '1234.5' },
  { id: 2, full_name: 'Bo, "B"', email: null, born: '2001-03-30', balance: '-7' },
];
const utf16 = (text) => Buffer.from(text, 'utf16le');
const windows1252 = Buffer.from(CLEAN.replace('€', '\x80'), 'latin1');

test.each(
  Object.entries({
    clean: CLEAN,
    'a BOM and CRLF': `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`,
    'CR, and none at the end': CLEAN.trimEnd().replaceAll('\n', '\r'),
    'UTF-16 with tabs': utf16(`\uFEFF${CLEAN.replace(/,(?! )/g, '\t')}`),
    'UTF-16BE with no BOM': utf16(CLEAN).swap16(),
    'semicolons and decimal commas': `sep=;\n${CLEAN.replace(/,(?! )/g, ';')
      .replace('1234.5', '1.234,50')
      .replace('1990-12-25', '25.12.1990')}`,
    'a title, and empty rows': `"People" of 2026, by id\n\n${CLEAN.replaceAll('\n', '\n,,,,\n\n')}`,
    'another spelling of the header': CLEAN.replace('id,full_name,email', 'ID, Full Name ,E-Mail'),
    'spaces after the commas': CLEAN.replace(/,(?! )/g, ', '),
    'a comma at the end of each line': CLEAN.replaceAll('\n', ',\n'),
    'two files joined': CLEAN.replace('\n2', `\n${CLEAN.split('\n')[0]}\n2`),
    'quotes around everything': CLEAN.replace(/(?<=^|,(?! ))([^",\n]*)(?=,(?! )|\n)/gm, '"$1"'),
    'JSON, laid out': JSON.stringify(ROWS, null, 2),
    'JSON with comments and last commas': `// people\n[${ROWS.map((row) => `${JSON.stringify(row).replace(/}$/, ' /* } */,}')},`).join('\n')}]`,
    'JSON Lines in UTF-16': utf16(`\uFEFF${ROWS.map((row) => JSON.stringify(row)).join('\r\n\r\n')}`),
  }),
)('reads a file with %s', async (_, content) => {
  expect(await read(content)).toEqual(ROWS);
});

test('reads another encoding when it is named', async () => {
  expect(await read(windows1252, { encoding: 'windows-1252' })).toEqual(ROWS);
});

test('tells NULL, empty text and a default apart', async () => {
  const words = async (content, options) =>
    (await read(content, { table: 'samples', ...options })).map((row) => row.words);
  expect(await words('id,words\n1,\n2,""\n3,NULL\n4, x ')).toEqual([null, '', 'NULL', ' x ']);
  expect(await words('id,words\n1,NULL\n2,"NULL"', { null: 'NULL' })).toEqual([null, 'NULL']);
  expect(await words('{"id":1}{"id":2,"words":null}{"id":3,"words":""}')).toEqual([undefined, null, '']);
  expect(await read('full_name,active,born\n,,N/A')).toEqual([{ full_name: '', born: null }]);
});

test('keeps every digit of a JSON number', async () => {
  const [row] = await read(
    '[{"id":1.0,"signed":9007199254740993,"price":0.1234567890123456789,"document":{"n":9007199254740993}}]',
    { table: 'samples', decimal: 'comma' },
  );
  expect(row).toMatchObject({ id: 1, signed: '9007199254740993', price: '0.1234567890123456789' });
});

test('finds the same JSON objects wherever the text is cut', () => {
  const objects = ['{"a":"}\\\\","b":["\\"{"]}', '{ /* " */ "c": {} // }\n}'];
  const text = `[ // {\r\n${objects.join(',\r\n')}]`;
  for (let cut = 0; cut <= text.length; cut++) {
    expect([...jsonObjects([text.slice(0, cut), text.slice(cut)])]).toEqual(
      objects.map((each, index) => ({ line: index + 2, text: each })),
    );
  }
});

describe('a value', () => {
  const value = async (column, text, options) =>
    (await read(`id;${column}\n1;${text}`, { table: 'samples', ...options }))[0][column];

  test.each([
    ['day', '31/01/2026', '2026-01-31'],
    ['day', '1/31/2026 12:00 AM', '2026-01-31'],
    ['day', '01/02/2026', '2026-02-01', { dateOrder: 'dmy' }],
    ['day', '01/02/2026', '2026-01-02', { dateOrder: 'mdy' }],
    ['day', 'Sunday, February 1st, 2026', '2026-02-01'],
    ['day', '01-Feb-2026', '2026-02-01'],
    ['day', '20260201', '2026-02-01'],
    ['instant', '2026-01-01 00:30:00.000001+01:00', '2025-12-31T23:30:00.000001Z'],
    ['instant', '2026/1/5 2:07 pm', '2026-01-05T14:07:00Z'],
    ['instant', 'Thu, 01 Jan 2026 10:00:00 GMT', '2026-01-01T10:00:00Z'],
    ['price', '1,234', '1234', { decimal: 'point' }],
    ['price', '1,234', '1.234', { decimal: 'comma' }],
    ['price', '１２．５', '12.5'],
    ['price', '0,123', '0.123'],
    ['price', '\u22121\u202f234,50', '-1234.5'],
    ['price', '1.5E-3', '0.0015'],
    ['signed', '12,34,567', '1234567'],
    ['signed', '+42.0', '42'],
    ['flag', 'No', false],
    ['token', '{0A0B0C0D-0000-0000-0000-00000000FFFF}', '0a0b0c0d-0000-0000-0000-00000000ffff'],
  ])('of %s spelled %s is %s', async (column, text, expected, options) => {
    expect(await value(column, text, options)).toBe(expected);
  });

  test.each([
    ['day', '01/02/2026', '--date-order'],
    ['day', '13/02/2026', 'does not exist', { dateOrder: 'mdy' }],
    ['day', '2026-02-30', 'does not exist'],
    ['day', '31/01/26', 'century'],
    ['day', '46023', 'is not a date'],
    ['day', '2026-01-01T10:00', 'time of day'],
    ['instant', '2026-01-01 10:00 EST', 'is not a date'],
    ['price', '1.234', 'could be 1.234 or 1234'],
    ['price', '1,2,3', 'is not a number'],
    ['price', '12%', 'is not a number'],
    ['signed', '1.000', '--decimal'],
    ['signed', '1.5', 'whole number'],
    ['signed', '1.23457E+18', 'rounded'],
    ['small', '128', 'out of range'],
    ['flag', 'maybe', 'neither'],
    ['state', 'used', 'one of: new, old'],
    ['bytes', 'abcd', 'after 0x'],
    ['document', 'plain', 'not JSON'],
  ])('of %s spelled %s is refused', async (column, text, reason, options) => {
    const message = await value(column, text, options).catch((error) => error.message);
    expect(message).toContain(`file, line 2: ${column}: "${text}"`);
    expect(message).toContain(reason);
  });
});

test.each([
  ['', 'line 1: the file is empty'],
  ['1,Zoe\n', 'line 1: no header names a column'],
  ['Title\nid,full_name,age\n', 'line 2: "age" is no column'],
  ['id,ID,full_name\n', 'line 1: the column id is given twice'],
  ['id,full_name\r\n1,"a\r\nb"\r\n\r\n2\r\n', 'line 5: it has 1 value(s)'],
  ['id,full_name\n1,Bo, B\n', 'line 2: value 3, " B", has no name'],
  ['id,full_name\n1,a\n2,"b\n3,c\n', 'line 3: a quote is never closed'],
  ['id\n1\n', 'line 2: full_name needs a value'],
  [windows1252, 'line 2: the file is not UTF-8'],
  ['PK\x03\x04', 'workbook'],
  ['[{"full_name":"a"},\n{"full_name":', 'line 2: the object that starts here is never closed'],
  ['[{"full_name":"a"},\n', 'the array is never closed'],
  ['[{"full_name":"a"},\n7]', 'line 2: a row must be a JSON object'],
  ['{"full_name":"a"}\n{"full_name":\nNaN}', 'line 3: this is not JSON'],
  ['{"full_name":["a"]}', 'is given an array'],
])('names the line and the cause for bad file %#', async (content, reason) => {
  await expect(read(content)).rejects.toThrow(reason);
});

test("a dry run prints the rows by the project's classes, with no server", async () => {
  writeFileSync('people.csv', CLEAN);
  const { code, stdout } = await cistern(['import', 'people', 'people.csv', '--dry-run']);
  expect(code).toBe(0);
  expect(stdout).toBe(ROWS.map((row) => `${JSON.stringify(row)}\n`).join(''));
});
