import { testPrincipal } from 'cistern-db/testing';
import fc from 'fast-check';
import { expect } from 'vitest';
import { agree, attempt, expectOutcome, plain } from './agree.ts';

// Runs random writes on the canister and on a model: as single calls, as a batch, or in a transaction.
//
// A model has `start`, a generator of its tables' rows, and `fill` and `read`, which give the steps that store and fetch them.
// Each of its `writes` has a generator `given`, the product's `call`, and `apply`, which changes the rows or refuses, and names
// the forms that it meets. `atEnd` is for what is checked only at the end of a call, a batch or a transaction.

const WAYS = ['single calls', 'a batch', 'a transaction', 'a transaction that is replayed'];

async function writeElsewhere({ acl }) {
  await acl.add(testPrincipal('passer-by'));
  await acl.remove(testPrincipal('passer-by'));
}

export function writesAgree({ db, writer = db }, model, options) {
  const { start, fill, read, writes, ways = WAYS, atEnd = () => {} } = model;
  const write = fc.oneof(
    ...Object.entries(writes).map(([name, { given, weight = 1 }]) => ({
      arbitrary: fc.record({ name: fc.constant(name), given }),
      weight,
    })),
  );
  const run = fc.tuple(start, fc.constantFrom(...ways), fc.array(write, { minLength: 2, maxLength: 6 }));
  const callOf = (api, { name, given }) => writes[name].call(api, given);

  return agree({ ...options, forms: [...ways, ...options.forms] }, run, async ([first, way, steps], meet) => {
    let data = first;
    /** A refusal is put down to the forms of the write that met it. Success counts only where nothing was refused. */
    async function compare(call, ...changes) {
      const formsOf = [];
      const outcome = attempt(data, (rows) =>
        changes.map((change) => {
          const forms = [];
          formsOf.push(forms);
          return change(rows, (form) => forms.push(form));
        }),
      );
      await expectOutcome(call, { ...outcome, result: outcome.result?.filter((each) => each !== undefined) });
      const forms = outcome.refusal ? formsOf.at(-1) : formsOf.flat();
      for (const form of forms) meet(`${form}: ${outcome.refusal?.code ?? 'ok'}`);
      data = outcome.data;
      return !outcome.refusal;
    }
    const applying = (step) => (rows, form) => writes[step.name].apply(rows, step.given, form);
    const alone = async (api, step) => [await callOf(api, step)];

    await db.batch((b) => fill(b, first));
    if (way === 'single calls') {
      for (const step of steps) await compare(alone(writer, step), applying(step), atEnd);
    } else if (way === 'a batch') {
      const batch = writer.batch((b) => steps.map((step) => callOf(b, step)));
      await compare(batch, ...steps.map(applying), atEnd);
    } else {
      await using tx = await writer.begin();
      for (const step of steps) await compare(alone(tx, step), applying(step));
      if (way === 'a transaction that is replayed') await writeElsewhere(db);
      const commit = tx.commit().then(() => []);
      const isCommitted = await compare(commit, atEnd);
      if (!isCommitted) data = first;
    }
    expect(plain(await db.batch(read))).toEqual(Object.values(data));
    meet(way);
  });
}
