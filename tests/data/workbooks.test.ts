import { expect, test } from 'vitest';
import { read, tableOf } from './read-file.ts';
import { enterProject } from './support.ts';
import { number, workbook, zip } from './workbook.ts';

enterProject();

async function value(kind, cell, { strings, from1904, ...options } = {}) {
  const file = workbook(
    {
      Sheet1: [
        ['id', 'v'],
        [1, cell],
      ],
    },
    { strings, from1904 },
  );
  return (await read(file, { table: tableOf({ id: 'uint32', v: kind }), ...options }))[0].v;
}
const SHARED = '<c t="s"><v>0</v></c>';
const FAILED = '<c t="e"><f>NA()</f><v>#N/A</v></c>';

test.each([
  ['date', number(46053, 'date'), '2026-01-31'],
  ['date', number(46053, 'japanese'), '2026-01-31'],
  ['date', number(44591, 'date'), '2026-01-31', { from1904: true }],
  ['date', number(44591), '2026-01-31', { from1904: true, dateNumbers: 'excel' }],
  ['date', number(1, 'date'), '1900-01-01'],
  ['date', '25.03.2026', '2026-03-25'],
  ['date', '<c t="d"><v>2026-01-31T00:00:00</v></c>', '2026-01-31'],
  ['dateTime', number('46053.586805555555', 'stamp'), '2026-01-31T14:05:00Z'],
  ['text', number(46053, 'date'), '2026-01-31'],
  ['text', number('0.58680555555555558', 'time'), '14:05:00'],
  ['text', number(1234, 'zip'), '01234'],
  ['text', number('1.1000000000000001'), '1.1'],
  ['text', number('4.915112345678E+12'), '4915112345678'],
  ['text', "'=1+1", "'=1+1"],
  [
    'text',
    SHARED,
    ' a&b😀\r_x000D_',
    { strings: ['<r><t> a&amp;b</t></r><r><t>&#128512;_x000D__x005F_x000D_</t></r>'] },
  ],
  ['text', SHARED, '東京', { strings: ['<t>東京</t><rPh><t>トウキョウ</t></rPh>'] }],
  ['text', '<c t="str"><f>A1</f><v>made</v></c>', 'made'],
  ['text', '<c t="str"><f>""</f><v></v></c>', null],
  ['text', FAILED, null, { null: '#N/A' }],
  ['decimal', number('0.30000000000000004'), '0.3'],
  ['decimal', number('1.234'), '1.234', { decimal: 'comma' }],
  ['decimal', number('0.12', 'percent'), '0.12'],
  ['float', number('0.30000000000000004'), 0.1 + 0.2],
  ['int32', number(30, 'days'), 30],
  ['int64', number('999999999999999'), '999999999999999'],
  ['int64', '9007199254740993', '9007199254740993'],
  ['boolean', '<c t="b"><v>0</v></c>', false],
])('a cell for %s, %s, is %j', async (kind, cell, expected, options) => {
  expect(await value(kind, cell, options)).toBe(expected);
});

test.each([
  ['int64', number('1.23456789012345E+18'), 'may have been rounded'],
  ['text', number('4111111111111110'), 'may have been rounded'],
  ['decimal', number(46053, 'date'), '"2026-01-31" is not a number'],
  ['date', number(46053), '--date-numbers'],
  ['date', number(60, 'date'), 'does not exist'],
  ['dateTime', number(0.5, 'time'), 'is not a date'],
  ['text', FAILED, "--null '#N/A'"],
  ['int32', '<c><f>1+1</f><v/></c>', '"=1+1" is a formula with no saved result'],
])('a cell for %s, %s, is refused', async (kind, cell, reason) => {
  const message = await value(kind, cell).catch((error) => error.message);
  expect(message).toMatch(/^file, line 2: v: /);
  expect(message).toContain(reason);
});

const table = tableOf({ id: 'uint32', name: 'text', city: 'text' });
const rowsFor = (name) => [
  ['ID', 'Name'],
  [1, name],
];

test('a sheet may have a title, gaps and short rows', async () => {
  const rows = [
    ['Report'],
    [],
    ['', 'ID', 'Name', 'City'],
    ['<c r="B4"><v>1</v></c>', '<c r="D4" t="str"><v>Rome</v></c>'],
    [],
    ['', 2],
  ];
  expect(await read(workbook({ Sheet1: rows }, { merged: ['A1:D2'] }), { table })).toEqual([
    { id: 1, name: null, city: 'Rome' },
    { id: 2, name: null, city: null },
  ]);
  await expect(read(workbook({ Sheet1: rows }, { merged: ['D4:D6'] }), { table })).rejects.toThrow(
    'line 4: the cells D4:D6 are merged',
  );
  await expect(read(workbook({ Sheet1: [['id'], [1, 'stray']] }), { table })).rejects.toThrow('has no name');
});

test('the sheet is the only one that fits, the one named after the table, or the one asked for', async () => {
  const name = async (sheets, options) =>
    (await read(workbook(sheets, { hidden: ['Old'] }), { table, ...options }))[0].name;
  expect(await name({ Cover: [['Hello']], Old: rowsFor('old'), Data: rowsFor('data') })).toBe('data');
  expect(await name({ Others: rowsFor('others'), Things: rowsFor('things') })).toBe('things');
  const months = { Jan: rowsFor('jan'), Feb: rowsFor('feb') };
  await expect(name(months)).rejects.toThrow('"Jan", "Feb". Say which with --sheet');
  expect(await name(months, { sheet: 'feb' })).toBe('feb');
  await expect(name(months, { sheet: 'Mar' })).rejects.toThrow('has no sheet "Mar"');
});

test('text of many bytes a character survives a sheet of many pieces', async () => {
  const names = Array.from({ length: 3000 }, (_, index) => `東京😀é${index}`);
  const rows = await read(workbook({ Sheet1: [['name'], ...names.map((name) => [name])] }), { table });
  expect(rows.map((row) => row.name)).toEqual(names);
});

test('what is no whole .xlsx file is refused', async () => {
  const whole = workbook({ Sheet1: rowsFor('a') });
  const damaged = Buffer.from(whole);
  damaged[damaged.indexOf('PK\x01\x02', 0, 'latin1') + 16] ^= 1;
  await expect(read(damaged, { table })).rejects.toThrow('is damaged');
  await expect(read(whole.subarray(0, -30), { table })).rejects.toThrow(
    'cannot be read as an .xlsx workbook',
  );
  await expect(read(zip({ 'content.xml': '<a/>' }), { table })).rejects.toThrow('another kind of archive');
  await expect(read(Buffer.from('d0cf11e0a1b11ae1', 'hex'), { table })).rejects.toThrow('an .xls workbook');
});
