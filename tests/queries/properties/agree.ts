import fc from 'fast-check';
import { expect } from 'vitest';
import { SEED, TIMES } from '../../support/longer-runs.ts';

/**
 * Checks a property, and then that its runs met each of `forms`, so that a generator cannot quietly stop making one.
 * The property gets a value, and a function to call with each form that it meets.
 */
export async function agree({ seed, runs, forms }, arbitrary, property) {
  const met = new Set();
  await fc.assert(
    fc.asyncProperty(arbitrary, (value) => property(value, (form) => met.add(form))),
    { seed: SEED ?? seed, numRuns: runs * TIMES, unbiased: true },
  );
  // The test's own seed was chosen to meet them all in few runs.
  if (SEED === undefined) expect(forms.filter((form) => !met.has(form))).toEqual([]);
}

/** `{ insert: 'ok REFUSED' }` as the forms `insert: ok` and `insert: REFUSED`. */
export const withOutcomes = (outcomes) =>
  Object.entries(outcomes).flatMap(([form, all]) => all.split(' ').map((outcome) => `${form}: ${outcome}`));

/** What a model throws where the product must fail. */
class Refusal {
  constructor(code, details) {
    Object.assign(this, { code }, details);
  }
}

export function refuseIf(condition, code, details) {
  if (condition) throw new Refusal(code, details);
}

/** Runs a model's `change` on a copy of its data, which is kept only if the change is not refused. */
export function attempt(data, change) {
  const copy = structuredClone(data);
  try {
    return { result: change(copy), data: copy };
  } catch (refusal) {
    if (refusal instanceof Refusal) return { refusal, data };
    throw refusal;
  }
}

/** A result with its blobs in hex, as the models hold them. */
export function plain(value) {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return value.map(plain);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, plain(part)]));
}

export async function expectOutcome(call, { refusal, result }) {
  if (refusal) await expect(call).rejects.toMatchObject({ ...refusal });
  else expect(plain(await call)).toEqual(result);
}

/** `agree` for a property whose forms are pieces of the text of its generated values, such as `"nulls":"last"`. */
export const agreeOnEach = (options, ...property) =>
  agree(options, fc.tuple(...property.slice(0, -1)), async (values, meet) => {
    await property.at(-1)(...values);
    const text = fc.stringify(values);
    for (const form of options.forms) if (text.includes(form)) meet(form);
  });
