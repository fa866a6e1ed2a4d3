import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { failureOf } from '../support/failures.ts';
import { literal } from '../support/query-model.ts';
import { installWithItems } from './canister.ts';
import { compare, filter, ITEMS, matches, order } from './model.ts';

const STORAGES = ['text', 'iso', 'seconds', 'milliseconds', 'microseconds', 'julian'];
const UNITS = ['day', 'week', 'month', 'year'];
const compute = { rows: { count: '*' } };

/** Times on both sides of the ends of days, weeks, months and years, and some that are anywhere. */
const TIMES = [
  ...[
    '0001-01-01',
    '1900-03-01',
    '1970-01-01',
    '2024-02-29',
    '2024-03-01',
    '2024-12-30',
    '2026-01-01',
  ].flatMap((day) =>
    [-19_800_001, -19_800_000, -1, 0, 17_999_999, 18_000_000].map((ms) => new Date(Date.parse(day) + ms)),
  ),
  ...fc.sample(fc.date({ min: new Date('0001-01-01'), max: new Date('9999-01-01'), noInvalidDate: true }), {
    seed: 3,
    numRuns: 20,
  }),
  null,
];

const dayOf = (time) => time?.toISOString().slice(0, 10) ?? null;

function periodOf(time, unit, minutes) {
  if (time === null) return null;
  const local = new Date(time.getTime() + minutes * 60_000);
  if (unit === 'week') local.setUTCDate(local.getUTCDate() - ((local.getUTCDay() + 6) % 7));
  if (unit === 'month') local.setUTCDate(1);
  if (unit === 'year') local.setUTCMonth(0, 1);
  return dayOf(local);
}

function modelled(unit, minutes = 0) {
  const periods = TIMES.map((time) => periodOf(time, unit, minutes));
  return [...new Set(periods)]
    .sort((a, b) => compare(unit, a, b))
    .map((period) => ({ [unit]: period, rows: periods.filter((other) => other === period).length }));
}

let db, stranger, send;
beforeAll(async () => {
  ({ db, stranger, send } = await installWithItems());
  const cells = (time) =>
    STORAGES.flatMap((storage) => [
      [`at_${storage}`, time],
      [`on_${storage}`, dayOf(time)],
    ]);
  await db.moments.insertMany(TIMES.map((time, id) => ({ id, ...Object.fromEntries(cells(time)) })));
});

it('distinct counts agree with the model', () =>
  fc.assert(
    fc.asyncProperty(filter, order, async (where, [term]) => {
      const [column] = Object.keys(term);
      const values = ITEMS.filter((item) => matches(item, where) && item[column] !== null).map(
        (item) => item[column],
      );
      const different = values.filter((a, at) => values.findIndex((b) => compare(column, a, b) === 0) === at);
      const { n } = await db.items.aggregate({ where, compute: { n: { countDistinct: column } } });
      expect(n).toBe(different.length);
    }),
    { seed: 6, numRuns: 50 },
  ));

describe('periods', () => {
  it.each(STORAGES)('of what is stored as %s agree with the model', async (storage) => {
    const offsets = [330, -300, ...fc.sample(fc.integer({ min: -1439, max: 1439 }), { seed: 7, numRuns: 2 })];
    for (const unit of UNITS) {
      const grouped = (period) => db.moments.aggregate({ groupBy: [period], compute });
      for (const column of [`on_${storage}`, `at_${storage}`])
        expect(await grouped({ [unit]: column })).toEqual(modelled(unit));
      for (const utcOffsetMinutes of offsets)
        expect(await grouped({ [unit]: `at_${storage}`, utcOffsetMinutes })).toEqual(
          modelled(unit, utcOffsetMinutes),
        );
    }
  });

  it('are named, filtered and ordered beside columns, in a join too', async () => {
    const rows = await db.groups.innerJoin('items', { on: { 'groups.name': 'items.group_name' } }).aggregate({
      groupBy: [{ year: 'items.at', as: 'start' }, 'groups.name'],
      compute,
      having: { start: { gte: '1970-01-01' }, 'groups.name': 'a' },
      orderBy: { start: 'desc' },
    });
    const inYear = (year) =>
      ITEMS.filter(({ at, group_name }) => group_name === 'a' && at?.getUTCFullYear() === year);
    const years = [2026, 1970].map((year) => ({
      start: `${year}-01-01`,
      'groups.name': 'a',
      rows: inYear(year).length,
    }));
    expect(rows).toEqual(years.filter((year) => year.rows > 0));
    expect(rows).not.toEqual([]);
  });

  it('take what SQL has written, end with the calendar, and fail on what is no time', async () => {
    const weekOf = async (stored, utcOffsetMinutes) => {
      await db.sql.execute`REPLACE INTO moments (id, at_text) VALUES (1000, ${stored})`;
      const groupBy = [{ week: 'at_text', utcOffsetMinutes }];
      return (await db.moments.aggregate({ where: { id: 1000 }, groupBy, compute }))[0].week;
    };
    expect(await weekOf('2026-01-04 23:59:59.999999', 0)).toBe('2025-12-29');
    expect(await weekOf('2026-01-04T23:00-02:00', 0)).toBe('2026-01-05');
    expect(await weekOf('9999-12-31 23:59:59', 60)).toBe('9999-12-27');
    expect(await weekOf('0000-01-01', -60)).toBe('0000-01-01');
    expect((await failureOf(weekOf('soon', 0))).code).toBe('INVALID_VALUE');
  });

  it('see no hidden row or column, even one that cannot be read', async () => {
    const emails = ['a@école.fr', 'hidden@x.fr', 'c@école.fr'];
    const seen = new Date('2026-05-05');
    await db.contacts.insertMany(emails.map((email, index) => ({ id: index + 1, email, name: email, seen })));
    await db.sql.execute`UPDATE contacts SET seen = 'soon' WHERE id > 1`;
    const rows = await stranger.contacts.aggregate({
      groupBy: [{ month: 'seen' }],
      compute: { ...compute, names: { countDistinct: 'name' } },
      having: { month: { ne: '2000-01-01' } },
    });
    expect(rows).toEqual([
      { month: null, rows: 1, names: 0 },
      { month: '2026-05-01', rows: 1, names: 1 },
    ]);
  });

  it.each([
    [[{ month: 'id' }], 'month needs a column of dates or times'],
    [[{ hour: 'at_text' }], 'has no option "hour"'],
    [[{ day: 'at_text', year: 'at_text' }], 'exactly one of day, week, month, year'],
    [[{ day: 'on_text', utcOffsetMinutes: 60 }], 'has no time of day'],
    [[{ day: 'at_text', utcOffsetMinutes: 5.5 }], 'a whole number from -1439 to 1439'],
    [[{ day: 'at_text' }, { day: 'at_iso' }], 'the name day twice'],
    [[{ day: 'at_text', as: 'rows' }], 'has the name of a column in groupBy'],
  ])('name a mistake: case %#', async (groupBy, message) => {
    expect((await failureOf(db.moments.aggregate({ groupBy, compute }))).message).toContain(message);
  });

  it.each([
    [[], { column: 'at_iso' }, 'INVALID_QUERY'],
    [['p'], { column: 'id' }, 'INVALID_QUERY'],
    [['p'], { column: 'on_iso', utc_offset_minutes: literal('int16', 1) }, 'INVALID_QUERY'],
    [['p'], { column: 'at_iso', utc_offset_minutes: literal('int16', 1440) }, 'INVALID_VALUE'],
  ])('are checked in the canister too: case %#', (group_by, period, code) => {
    const aggregates = [['p', { Period: { unit: { Day: null }, ...period } }]];
    expect(
      send({ Aggregate: { table: 'moments', joins: [], order_by: [], group_by, aggregates } }).code,
    ).toBe(code);
  });
});
