// A plain model of batches whose steps use the columns of earlier steps' rows, over the items of fixtures/keys.
import fc from 'fast-check';
import { expect } from 'vitest';
import { agree, attempt, expectOutcome, plain, refuseIf, withOutcomes } from './agree.ts';

const COLUMNS = ['id', 'code', 'position', 'parent_id', 'bytes'];
const START = [
  { id: 1, code: 'a', position: 2, parent_id: null, bytes: '00ff' },
  { id: 2, code: 'b', position: null, parent_id: 1, bytes: null },
  { id: 3, code: 'c', position: 9, parent_id: 1, bytes: 'c3' },
];

/** A value is a `constant`, or the `column` of the step that is `back` steps before the last one. */
const valueOf = (constant, ...columns) =>
  fc.record({ constant, column: fc.constantFrom(...columns, ...columns, undefined), back: fc.nat(3) });
const number = valueOf(fc.integer({ min: 1, max: 3 }), 'id', 'id', 'position', 'parent_id');
const text = valueOf(fc.constantFrom('a', 'b'), 'code');
const blob = valueOf(fc.constant('07'), 'bytes');

const withId = ({ items }, id) => items.filter((row) => row.id === id);

function checked({ items }, rows) {
  for (const row of rows) {
    const others = items.filter((other) => other !== row);
    const clashes = (column) => row[column] !== null && others.some((other) => other[column] === row[column]);
    refuseIf(clashes('code') || clashes('position'), 'UNIQUE_CONFLICT');
    refuseIf(row.parent_id !== null && !items.some(({ id }) => id === row.parent_id), 'BROKEN_REFERENCE');
  }
  return rows;
}

function added(data, given) {
  const row = { id: ++data.lastId, position: null, parent_id: null, bytes: null, ...given };
  data.items.push(row);
  return checked(data, [row]);
}

const updating = (place, value, optionsOf, change) => ({
  values: { 'in a filter': number, [place]: value },
  call: (b, [id, given]) => b.items.update({ where: { id }, ...optionsOf(given), returning: COLUMNS }),
  rows: (data, [id, given]) =>
    checked(
      data,
      withId(data, id).map((row) => Object.assign(row, change(row, given))),
    ),
});

/** Each step has its `values` by their place, and gives `rows`. One that `isSingle` gives its first row, or null. */
const STEPS = {
  get: {
    isSingle: true,
    values: { 'as a key': number },
    call: (b, [id]) => b.items.get(id, { columns: COLUMNS }),
    rows: (data, [id]) => withId(data, id),
  },
  children: {
    values: { 'in a filter': number },
    call: (b, [parent_id]) =>
      b.items.select({ where: { parent_id }, columns: COLUMNS, orderBy: { id: 'asc' } }),
    rows: ({ items }, [id]) => items.filter((row) => row.parent_id === id),
  },
  insert: {
    isSingle: true,
    values: { 'in a row': number },
    call: (b, [parent_id], at) => b.items.insert({ code: `new ${at}`, parent_id }, { returning: COLUMNS }),
    rows: (data, [parent_id], at) => added(data, { code: `new ${at}`, parent_id }),
  },
  insertMany: {
    values: { 'in one of several rows': blob },
    call: (b, [bytes], at) =>
      b.items.insertMany([{ code: `x ${at}` }, { code: `y ${at}`, bytes }], { returning: COLUMNS }),
    rows: (data, [bytes], at) => [
      ...added(data, { code: `x ${at}` }),
      ...added(data, { code: `y ${at}`, bytes }),
    ],
  },
  upsert: {
    isSingle: true,
    values: { "as an upsert's target": text, 'in set': number },
    call: (b, [code, position]) =>
      b.items.upsert({ code }, { target: ['code'], set: { position }, returning: COLUMNS }),
    rows: (data, [code, position]) =>
      checked(data, [
        Object.assign(
          data.items.find((row) => row.code === code),
          { position },
        ),
      ]),
  },
  set: updating(
    'in set',
    number,
    (parent_id) => ({ set: { parent_id } }),
    (_, parent_id) => ({ parent_id }),
  ),
  increment: updating(
    'as an amount',
    number,
    (position) => ({ increment: { position } }),
    ({ position }, amount) => ({ position: position === null ? null : position + amount }),
  ),
  append: updating(
    'as bytes to append',
    blob,
    (bytes) => ({ append: { bytes } }),
    (row, more) => ({ bytes: (row.bytes ?? '') + more }),
  ),
};
const TAKE_NULL = ['in a row', 'in one of several rows', 'in set'];

const step = fc.oneof(
  ...Object.entries(STEPS).map(([name, { values, isSingle }]) => ({
    arbitrary: fc.tuple(fc.constant(name), fc.tuple(...Object.values(values))),
    weight: isSingle ? 2 : 1,
  })),
);

/** Steps whose values are constants, or have a `column` and the step that it comes `from`. */
const batch = fc.array(step, { minLength: 2, maxLength: 4 }).map((steps) =>
  steps.map(([name, values], at) => ({
    name,
    values: values.map(({ constant, column, back }) =>
      column && at > 0 ? { column, from: at - 1 - (back % at) } : { constant },
    ),
  })),
);

function callsOf(b, steps) {
  const calls = [];
  const given = ({ constant, column, from }) =>
    column ? calls[from].ref(column) : constant === '07' ? Uint8Array.of(7) : constant;
  for (const { name, values } of steps) calls.push(STEPS[name].call(b, values.map(given), calls.length));
  return calls;
}

/** `progress` keeps the forms of each step so far, so the last are those of the one that is refused. */
function resultsOf(data, steps, progress) {
  const given = [];
  return steps.map(({ name, values }, at) => {
    const forms = (progress[at] = []);
    const places = Object.keys(STEPS[name].values);
    const resolved = values.map(({ constant, column, from }, index) => {
      if (!column) return constant;
      const value = given[from][0][column];
      forms.push(`${value === null ? 'null' : 'a ref'} ${places[index]}`);
      refuseIf(value === null && !TAKE_NULL.includes(places[index]), 'INVALID_VALUE');
      return value;
    });
    const rows = (given[at] = structuredClone(STEPS[name].rows(data, resolved, at)));
    if (steps.some((later) => later.values.some(({ from }) => from === at))) {
      forms.push(`from ${['no row', 'one row'][rows.length] ?? 'several rows'}`);
      refuseIf(rows.length !== 1, 'PRECONDITION_FAILED');
    }
    return STEPS[name].isSingle ? (rows[0] ?? null) : rows;
  });
}

const FORMS = withOutcomes({
  'a ref as a key': 'ok',
  'a ref in a filter': 'ok',
  'a ref in a row': 'ok BROKEN_REFERENCE',
  'a ref in one of several rows': 'ok',
  "a ref as an upsert's target": 'ok',
  'a ref in set': 'ok UNIQUE_CONFLICT',
  'a ref as an amount': 'ok',
  'a ref as bytes to append': 'ok',
  ...Object.fromEntries(TAKE_NULL.map((place) => [`null ${place}`, 'ok'])),
  ...Object.fromEntries(
    ['as a key', 'in a filter', 'as an amount', 'as bytes to append'].map((place) => [
      `null ${place}`,
      'INVALID_VALUE',
    ]),
  ),
  'from one row': 'ok',
  'from no row': 'PRECONDITION_FAILED',
  'from several rows': 'PRECONDITION_FAILED',
  directly: 'ok',
  'by a stranger': 'ok',
  'in a transaction': 'ok',
});

export const refsAgree = ({ db, stranger }, options) =>
  agree(
    { ...options, forms: FORMS },
    fc.tuple(batch, fc.constantFrom('directly', 'by a stranger', 'in a transaction')),
    async ([steps, way], meet) => {
      await db.batch((b) => [
        b.items.delete({ all: true }),
        b.sql.execute`UPDATE sqlite_sequence SET seq = 0 WHERE name = 'items'`,
        b.items.insertMany(
          START.map((row) => ({ ...row, bytes: row.bytes && new Uint8Array(Buffer.from(row.bytes, 'hex')) })),
        ),
      ]);
      const progress = [];
      const outcome = attempt({ items: START, lastId: START.length }, (data) =>
        resultsOf(data, steps, progress),
      );
      const refusal = outcome.refusal && { ...outcome.refusal, step: progress.length - 1 };

      await using tx = way === 'in a transaction' ? await db.begin() : undefined;
      const api = tx ?? (way === 'directly' ? db : stranger);
      await expectOutcome(
        api.batch((b) => callsOf(b, steps)),
        { ...outcome, refusal },
      );
      await tx?.commit();
      expect(plain(await db.items.select({ columns: COLUMNS }))).toEqual(outcome.data.items);
      for (const form of refusal ? progress.at(-1) : [way, ...progress.flat()])
        meet(`${form}: ${refusal?.code ?? 'ok'}`);
    },
  );
