// A pulled schema records no types in its SQL, so a copy has only what the canister describes.
import { expect, test } from 'vitest';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { copyRows } from '../../packages/transfer/src/copy-rows.ts';

const TABLE = 'CREATE TABLE "User" (id INTEGER PRIMARY KEY, "createdAt" DATETIME)';
const INSTANT = '2026-01-02 03:04:05.12';

function copy(values, storage, before = '') {
  const [source, target] = [openNodeEngine().sql, openNodeEngine().sql];
  source.script(`${TABLE}; INSERT INTO User (createdAt) VALUES (${values.join('), (')}); ${before}`);
  const columns = [{ storedName: 'createdAt', kind: 'dateTime', storage }];
  const warnings = copyRows(source, target, [TABLE], [{ storedName: 'User', columns }]);
  return { warnings, stored: target.query('SELECT CAST(createdAt AS TEXT) FROM User').flat() };
}

test.each([
  ['text', INSTANT],
  ['iso', '2026-01-02T03:04:05.120Z'],
  ['milliseconds', '1767323045120'],
])('a date is copied in the form of storage %s', (storage, stored) => {
  expect(copy([`'${INSTANT}0000'`, 'NULL'], storage)).toEqual({ warnings: [], stored: [stored, null] });
});

test('milliseconds are refused with two remedies, which both work', () => {
  const values = ['1767323045120', `'${INSTANT}'`];
  let message;
  try {
    copy(values, 'text');
  } catch (error) {
    message = error.message;
  }
  expect(message).toContain("Give the field storage: 'milliseconds'");
  expect(copy(values, 'milliseconds').stored).toEqual(['1767323045120', '1767323045120']);
  expect(copy(values, 'text', /UPDATE .*/.exec(message)[0]).stored).toEqual([INSTANT, INSTANT]);
});

test('the first value that does not fit is named', () => {
  const values = Array(20).fill(`'${INSTANT}'`).with(13, `'${INSTANT}3456'`).with(17, "'soon'");
  expect(() => copy(values, 'iso')).toThrow(`such as '${INSTANT}3456'. A field with storage: 'text' keeps`);
  expect(() => copy(values, 'text')).toThrow("such as 'soon'");
});

test('there is a warning for a unit that looks wrong, and for a stored form that is not known', () => {
  expect(copy(['1767323045'], 'milliseconds').warnings).toEqual([
    expect.stringContaining("storage: 'seconds'"),
  ]);
  expect(copy([`'${INSTANT}0'`], undefined)).toEqual({
    warnings: [expect.stringContaining('User.createdAt is copied as it is spelled')],
    stored: [`${INSTANT}0`],
  });
});
