import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseInSteps } from '../../packages/canister/src/graphql/json-in-steps.ts';

const again = (text) => JSON.stringify(parseInSteps(text, () => undefined));

test('parsing in steps gives what JSON.parse does', () => {
  const value = fc.oneof(fc.jsonValue(), fc.array(fc.integer(), { minLength: 300, maxLength: 400 }));
  const objects = fc.dictionary(fc.string(), value, { maxKeys: 4 }).map((object) => JSON.stringify(object));
  fc.assert(
    fc.property(objects, (text) => again(text) === text),
    { seed: 1, numRuns: 200, examples: [['{"__proto__":{"\\\\":"\\\\\\""},"":[1,"a",2,[],{},null]}']] },
  );
});

test('a number too long for one step is refused', () => {
  for (const text of [`{"a":${'1'.repeat(1001)}}`, `{"a":[${'1'.repeat(1001)}]}`])
    expect(again(text)).toBeUndefined();
});
