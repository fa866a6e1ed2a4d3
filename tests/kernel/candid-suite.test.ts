import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { errorOf } from '../support/error-of.ts';
import { sharedData } from '../support/shared-data.ts';
import { binaryAssertions } from './candid-text.ts';
import { kernel } from './support.ts';

const { values } = kernel();
const resolved = (type) => (type.is === 'named' ? resolved(type.resolve()) : type);

/** A value as its type sees it: a missing one is null, a reserved one says nothing, and other fields are dropped. */
function atType(value, candidType) {
  const type = resolved(candidType);
  if (value === undefined || value === null || type === 'reserved') return null;
  if (type.is === 'opt') return atType(value, type.item);
  if (type.is === 'vec') return value.map((item) => atType(item, type.item));
  if (!type.fields) return value;
  const fields = type.fields.filter(([name]) => type.is === 'record' || name in value);
  return Object.fromEntries(fields.map(([name, field]) => [name, atType(value[name], field)]));
}

describe.each(['prim.test.did', 'construct.test.did'])("Candid's %s", (file) => {
  const path = sharedData(`candid/${file}`);

  it.skipIf(!path)('holds for every binary message', () => {
    const source = readFileSync(path, 'utf8');
    const assertions = binaryAssertions(source);
    expect(assertions).toHaveLength(source.match(/^assert blob/gm).length);
    for (const { message, equal, isValid, types, title } of assertions) {
      const decoder = values.decoder(types, { lenient: true });
      const read = (input) => {
        const args = input instanceof Uint8Array ? JSON.parse(decoder.decode(input)) : input();
        return types.map((type, position) => atType(args[position], type));
      };
      const hint = `${title} ${Buffer.from(message).toString('hex')}`;
      if (isValid) expect.soft(() => read(message), hint).not.toThrow();
      else expect.soft(() => read(message), hint).toThrow(/not valid Candid|at most/);
      if (equal) expect.soft(read(message), hint).toEqual(read(equal));
    }
  });

  it.skipIf(!path)('differs without the lenient switch only by refusing an opt of the wrong type', () => {
    for (const { message, isValid, types, title } of binaryAssertions(readFileSync(path, 'utf8'))) {
      const decode = (lenient) => values.decoder(types, { lenient }).decode(message);
      const isSpecial = /^opt (opt )?true : opt .* <:|recovered coercion|as optional null|future type/.test(
        title,
      );
      if (isValid && !isSpecial) expect(decode(false), title).toBe(decode(true));
      else expect(errorOf(() => decode(false)).code, title).toMatch(/MALFORMED_MESSAGE|LIMIT_EXCEEDED/);
    }
  });
});
