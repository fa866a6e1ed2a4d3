import fc from 'fast-check';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { errorOf } from '../support/error-of.ts';
import { anyText, check, column, kernel, literal, NULL } from './support.ts';

const { values, run, rows } = kernel();
const target = column('text');
const spec = (...rules) => ({ sql: 'SELECT ?1', params: [{ from: 'slot', slot: 0, target, rules }] });

function judge(rule) {
  const statement = values.prepare(spec(rule));
  return (text) => {
    values.load([literal('text', text)]);
    try {
      return statement.run(Format.None) === 1;
    } catch (error) {
      if (error.code !== 'VALIDATION_FAILED') throw error;
      return false;
    }
  };
}

it('trim removes just what JavaScript removes, for every character', () => {
  const points = [...Array(0x10000).keys(), 0x10020, 0x10ffff].filter((point) => point >> 11 !== 0x1b);
  const texts = points.map((point) => String.fromCodePoint(point, point, 0x78, point, 0x78, point));
  texts.push('', ' \u3000\n');
  values.load([
    literal(
      'rows',
      texts.map((text) => [literal('text', text)]),
    ),
  ]);
  const params = [{ from: 'cell', cell: 0, target, rules: [{ rule: 'trim' }] }];
  const trimmed = rows({ sql: 'SELECT ?1', params }, { rows: { slot: 0, width: 1 } });
  expect(texts.filter((text, index) => trimmed[index][0] !== text.trim())).toEqual([]);
});

it("email agrees with zod's", () => {
  const isEmail = judge({ rule: 'email' });
  const twin = z.email();
  const piece = fc.oneof(fc.constantFrom(..."aZ09._'+-@.", 'co', '\n', 'é', ''), fc.string({ maxLength: 1 }));
  const edited = fc
    .tuple(
      fc.constantFrom("a.b'c@d-e.fg", 'a@b.cd.ef', 'a@b.cd'),
      fc.array(fc.tuple(fc.nat(12), fc.nat(1), piece), { maxLength: 3 }),
    )
    .map(([start, edits]) =>
      edits.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), start),
    );
  const verdicts = new Set();
  check(
    fc.property(edited, (text) => {
      const verdict = isEmail(text);
      verdicts.add(verdict);
      return verdict === twin.safeParse(text).success;
    }),
    10_000,
  );
  expect(verdicts.size).toBe(2);
});

it('lengths count code points', () => {
  const [atLeast, atMost] = ['minLength', 'maxLength'].map((rule) => judge({ rule, length: 4 }));
  check(
    fc.property(
      anyText,
      (text) => atLeast(text) === [...text].length >= 4 && atMost(text) === [...text].length <= 4,
    ),
    1000,
  );
});

it('oneOf takes whole values, in a list too', () => {
  const rule = { rule: 'oneOf', values: ['draft', 'é"'] };
  expect(['draft', 'é"', 'draf', 'drafts', 'Draft', ''].map(judge(rule))).toEqual([
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
  values.load([literal('list', [literal('text', 'draft'), NULL, literal('text', 'other')])]);
  expect(errorOf(() => rows(spec(rule))).message).toBe('t.c must be one of draft, é".');
});

it('rules apply in order, and never to null', () => {
  const rules = spec({ rule: 'trim' }, { rule: 'maxLength', length: 6 }, { rule: 'email' });
  values.load([literal('text', ' a@b.cd ')]);
  expect(rows(rules)).toEqual([['a@b.cd']]);
  values.load([NULL]);
  expect(rows(rules)).toEqual([[null]]);
});

it('a failure names table, column, rule and row, and not the value', () => {
  values.load([literal('rows', [[literal('text', 'a@b.cd')], [literal('text', 'secret')]])]);
  const params = [{ from: 'cell', cell: 0, target, rules: [{ rule: 'trim' }, { rule: 'email' }] }];
  expect(
    errorOf(() => run({ sql: 'SELECT ?1', params }, Format.None, { rows: { slot: 0, width: 1 } })),
  ).toMatchObject({
    code: 'VALIDATION_FAILED',
    table: 't',
    column: 'c',
    rule: 'email',
    row: 1,
    message: 't.c in row 1 must be a valid email address.',
  });
});
