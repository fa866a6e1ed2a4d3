import { describe, expect, test } from 'vitest';
import { read, tableOf } from './read-file.ts';
import { enterProject } from './support.ts';

enterProject();

/** The values of one column of a kind, in a file with commas. */
async function column(kind, texts, options) {
  const content = `id,value\n${texts.map((text, id) => `${id},"${text}"\n`).join('')}`;
  const rows = await read(content, { table: tableOf({ id: 'uint32', value: kind }), ...options });
  return rows.map((row) => row.value);
}

describe('a column of numbers', () => {
  test.each([
    ['decimal', ['750,00', '1.200', '1.234,50'], ['750', '1200', '1234.5']],
    ['float', ['1.200', 'N/A', '0,5'], [1200, null, 0.5]],
    ['decimal', ['1,200', '3.5'], ['1200', '3.5']],
    ['decimal', ['1,200', '3,5'], ['1.2', '3.5']],
    ['decimal', ['1.200', '7'], ['1.2', '7']],
    ['int32', ['1.000', '2.000.000'], [1000, 2000000]],
    ['int32', ['1,000', '12,34,567'], [1000, 1234567]],
    ['decimal', ['$1,200', '($3.50)', '-$4', '$ -5'], ['1200', '-3.5', '-4', '-5']],
    ['decimal', ['7,25-', '–3', '4-'], ['-7.25', '-3', '-4']],
    ['decimal', ['12,-', '1.200,--', '-3,-', '5,– €', '1.300'], ['12', '1200', '-3', '5', '1300']],
    ['int32', ['Fr. 12.-', "Fr. 1'200.—", '7.-'], [12, 1200, 7]],
    ['int32', ['Rs. 1,00,000/-', 'Rs 5'], [100000, 5]],
    ['decimal', ['R$ 1.200', '-R$ 3,50', '(R$ 2)'], ['1200', '-3.5', '-2']],
    ['decimal', ['1 200,50 zł', '-3 zł'], ['1200.5', '-3']],
    ['int32', ['1200 EUR', 'EUR 5', 'EUR -6'], [1200, 5, -6]],
    ['int32', ['1 200 руб.', '5руб'], [1200, 5]],
    ['int32', ['1,200,000円'], [1200000]],
    ['float', ['$.5', '2$', '1e3'], [0.5, 2, 1000]],
    ['decimal', ['1.200 €', '-3,50\u00a0€'], ['1200', '-3.5']],
    ['decimal', ['١٬٢٣٤٫٥', '\u200f-۱۲٫۳۴۵', '१२३', '๔๕'], ['1234.5', '-12.345', '123', '45']],
    ['int64', ["'-5", '=""9007199254740993""'], ['-5', '9007199254740993']],
    ['boolean', ['WAHR', 'FAUX', 'ИСТИНА', 'Não'], [true, false, true, false]],
  ])('of %s %j is %j', async (kind, texts, expected) => {
    expect(await column(kind, texts)).toEqual(expected);
  });

  test.each([
    [['1.5', '7', '2,5'], 'line 4: value: "2,5" and "1.5" on line 2 differ in their decimal mark'],
    [['1,234,567', '1.234.567'], 'differ in their decimal mark'],
    [['$5', '€5'], 'differ in their currency'],
    [['1,200', '7'], 'could be 1200 or 1.2'],
    [['€1.200'], 'could be 1.2 or 1200'],
    [['1,5', 'some'], 'line 3: value: "some" is not a number.'],
    [['(-5)'], 'is not a number'],
    [['R$ 5', 'US$ 5'], 'differ in their currency'],
    [['5 EUR', '5 USD'], 'differ in their currency'],
    [['KWD 1.250'], 'could be 1.25 or 1250'],
    ...['¥1000-', 'Fr. -.50', '€ -,50', '–.50'].map((text) => [[text], 'may or may not be a minus sign']),
    [['$ 500.-', '$ 1.200'], 'could be 1.2 or 1200'],
    [['-'], 'name it with --null'],
    ...['5K$', '2 M€', '2 €M', '5 MIO', '100 CR', '3万円', 'T€ 5', 'R.50', '1.200.-'].map((text) => [
      [text],
      'is not a number',
    ]),
  ])('%j is refused', async (texts, reason) => {
    await expect(column('decimal', texts)).rejects.toThrow(reason);
  });

  test('is settled by its last row, in a file of many pieces', async () => {
    const values = await column('float', [...Array(25_000).fill('1.200'), '0,5']);
    expect(new Set(values)).toEqual(new Set([1200, 0.5]));
  });

  test('has its own style, though a comma in another is reason to ask', async () => {
    const table = tableOf({ a: 'decimal', b: 'decimal' });
    expect(await read('a;b\n1.200;1.200\n0,5;0.5', { table })).toEqual([
      { a: '1200', b: '1.2' },
      { a: '0.5', b: '0.5' },
    ]);
    await expect(read('a,b\n"0,5",1.200', { table })).rejects.toThrow('b: "1.200" could be 1.2 or 1200');
    expect(await read('[{"a":1.5},{"a":"1.200"},{"a":"0,5"}]', { table })).toEqual([
      { a: '1.5' },
      { a: '1200' },
      { a: '0.5' },
    ]);
  });
});

describe('a column of dates', () => {
  test.each([
    [
      ['25/03/2026', '02/04/2026'],
      ['2026-03-25', '2026-04-02'],
    ],
    [
      ['02/04/2026', '2026-01-02', '3/25/2026'],
      ['2026-02-04', '2026-01-02', '2026-03-25'],
    ],
    [
      ['1/5/26', '1/25/26'],
      ['2026-01-05', '2026-01-25'],
    ],
    [
      ['22.02.18', '01.02.99'],
      ['2018-02-22', '1999-02-01'],
    ],
    [
      ['25 October 1415', '1415-10-26'],
      ['1415-10-25', '1415-10-26'],
    ],
    [['22.02.18'], ['2018-02-22'], { dateOrder: 'dmy' }],
    [['22.02.18'], ['2022-02-18'], { dateOrder: 'ymd' }],
    [
      ['22-Feb-18', '5-Mar-18'],
      ['2018-02-22', '2018-03-05'],
    ],
    [['25.12.45', '25.12.29'], ['1945-12-25', '2029-12-25'], { firstYear: 1930 }],
    [['46023', '59', '61'], ['2026-01-01', '1900-02-28', '1900-03-01'], { dateNumbers: 'excel' }],
  ])('%j is %j', async (texts, expected, options) => {
    expect(await column('date', texts, options)).toEqual(expected);
  });

  test.each([
    [
      ['25/03/2026', '03/25/2026'],
      'line 3: value: "03/25/2026" and "25/03/2026" on line 2 differ in the order',
    ],
    [['01/02/2026', '03/04/2026'], '--date-order dmy or --date-order mdy'],
    [['22.02.18'], '--date-order dmy or --date-order ymd'],
    [['25/03/26', '31/02/26'], '--date-order'],
    [['25.12.45'], 'could be in 1945 or 2045'],
    [['25/03/2026', '31/02/2026'], 'line 3: value: "31/02/2026" is a date that does not exist'],
    [['46023'], '--date-numbers'],
    [['31/1/2569'], 'another calendar'],
    [['15/07/1447'], 'another calendar'],
    [['1404.10.11'], 'another calendar'],
    [['0000-00-00'], 'name it with --null'],
    [['۱۴۰۴/۱۰/۱۱'], 'another calendar'],
    [['1 listopada 2026'], 'is not a date'],
  ])('%j is refused', async (texts, reason) => {
    await expect(column('date', texts)).rejects.toThrow(reason);
  });

  test.each([
    '2026.01.31 14:05',
    '2026. 01. 31. 14:05:00',
    '2026. 1. 31. 오후 2:05:00',
    '2026년 1월 31일 14시 5분',
    '2026年1月31日 14時05分00秒',
    '2026/1/31 下午2:05',
    '31.1.2026 klo 14.05',
    '31.01.2026 г., 14:05',
    '٣١\u200f/١\u200f/٢٠٢٦، ٢:٠٥ م',
    'Samstag, 31. Januar 2026 um 14:05 Uhr',
    '31 de enero de 2026, 2:05 p. m.',
    '31 janv. 2026 à 14h05',
    '31 января 2026 г. 14:05',
    '2026. január 31. 14:05',
    'Sat Jan 31 2026 15:05:00 GMT+0100 (Central European Standard Time)',
    'Sat Jan 31 14:05:00 +0000 2026',
    '2026-01-31T15:05+01:00[Europe/Paris]',
    '20260131T140500Z',
  ])('knows the instant %s', async (text) => {
    expect(await column('dateTime', [text])).toEqual(['2026-01-31T14:05:00Z']);
  });

  test.each([
    ['seconds', '1769868300.25', '2026-01-31T14:05:00.250Z'],
    ['milliseconds', '-1', '1969-12-31T23:59:59.999Z'],
    ['nanoseconds', '1769868300000001999', '2026-01-31T14:05:00.000001Z'],
    ['excel', '46053,58680556', '2026-01-31T14:05:00Z'],
  ])('counts %s when told to', async (dateNumbers, text, expected) => {
    expect(await column('dateTime', [text], { dateNumbers })).toEqual([expected]);
  });
});

describe('an apostrophe before a formula', () => {
  const table = tableOf({ id: 'uint32', t: 'text' });
  const GUARDED = ["'=1+1", "'- a quote'", "'@home'"];
  const BARE = ['=1+1', "- a quote'", "@home'"];
  const file = (header, texts, end) => [header, ...texts.map((text, id) => `${id},${text}`), ''].join(end);
  const texts = async (content, options) => (await read(content, { table, ...options })).map((row) => row.t);

  test.each([
    ['LF', file('id,t', GUARDED, '\n')],
    ['a BOM and LF', file('\uFEFFid,t', GUARDED, '\n')],
    ['other names', file('\uFEFFID,T', GUARDED, '\r\n')],
    ['quoted names', file('"id","t"', GUARDED, '\r\n')],
    ['semicolons', file('id,t', GUARDED, '\r\n').replaceAll(',', ';')],
  ])('stays in a file with %s, which no export has', async (_, content) => {
    const notes = [];
    expect(await texts(content, { notes })).toEqual(GUARDED);
    expect(notes).toEqual([expect.stringContaining('--apostrophes remove')]);
    expect(await texts(content, { apostrophes: 'remove' })).toEqual(BARE);
  });

  test('stays beside a formula that has none', async () => {
    expect(await texts(file('\uFEFFid,t', [...GUARDED, '+1'], '\r\n'))).toEqual([...GUARDED, '+1']);
  });

  test('goes from an export, also once its table has gained a column', async () => {
    const notes = [];
    expect(await texts(file('id,t', GUARDED, '\r\n'), { notes })).toEqual(BARE);
    expect(notes).toEqual([expect.stringContaining('--apostrophes keep')]);
    const saved = file('\uFEFFid,t', GUARDED, '\r\n');
    expect(await texts(saved, { table: tableOf({ id: 'uint32', t: 'text', more: 'text' }) })).toEqual(BARE);
    expect(await texts(saved, { apostrophes: 'keep' })).toEqual(GUARDED);
  });
});
