import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openNodeEngine } from '#node-engine';

const { sql } = openNodeEngine({});
const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });

test.each([
  ['? GLOB ?', '*', ['a', 'é', '*', '*', '?', '[a]', '[^a]', '[*]', '[]*]', '[^]]', '[a-é]', '[', ']']],
  ["? LIKE ? ESCAPE 'é'", '%', ['a', 'A', '%', '%', '_', 'é', 'é%', 'éé', '[']],
])('%s decides the same after hundreds of wildcards as after none', (expression, wildcard, units) => {
  const matches = (text, pattern) => sql.query(`SELECT ${expression}`, [text, pattern])[0][0];
  let matched = 0;
  fc.assert(
    fc.property(
      textOf(['a', 'a', 'é', wildcard, ']'], 5),
      textOf(units, 5),
      fc.integer({ min: 95, max: 205 }),
      (text, pattern, depth) => {
        const expected = matches(`!${text}`, `!${pattern}`);
        matched += expected;
        expect(matches(`${'xy'.repeat(depth)}!${text}`, `${`x${wildcard}`.repeat(depth)}!${pattern}`)).toBe(
          expected,
        );
      },
    ),
    { seed: 1, numRuns: 3000 },
  );
  expect(matched).toBeGreaterThan(200);
});
