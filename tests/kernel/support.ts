import { Principal } from '@dfinity/principal';
import fc from 'fast-check';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';

export const NOW = Date.UTC(2026, 0, 31, 12, 0, 0, 500);

export const literal = (kind, value) => ({ kind, value });
export const NULL = literal('null', null);
export const column = (kind, more = {}) => ({ name: 'c', table: 't', kind, ...more });

/** An engine, with short ways to run statements on it. */
export function kernel(options = {}) {
  const engine = openNodeEngine({ now: () => NOW, ...options });
  const { values, sql } = engine;

  function run(spec, format = Format.Values, runOptions = undefined) {
    const statement = values.prepare({ params: [], ...spec });
    try {
      return statement.run(format, runOptions);
    } finally {
      statement.dispose();
    }
  }

  function rows(spec, runOptions = undefined) {
    run(typeof spec === 'string' ? { sql: spec } : spec, Format.Values, runOptions);
    return values.takeRows();
  }

  /** Binds a literal as `target`, and reads it as `type`. With no type it gives the stored form. */
  function convert(value, target, type = undefined) {
    values.load([value]);
    const params = [{ from: 'slot', slot: 0, target }];
    return rows({ sql: 'SELECT ?1', params, layouts: [[{ name: 'c', type, nullable: true }]] })[0][0];
  }

  /** The value of an SQL expression, read as `type`. */
  const evaluate = (expression, type = undefined) =>
    rows({ sql: `SELECT ${expression}`, layouts: [[{ name: 'c', type, nullable: true }]] })[0][0];

  return { engine, values, sql, run, rows, convert, evaluate };
}

export const check = (property, numRuns = 200) => fc.assert(property, { seed: 20260131, numRuns });

const FIRST_TIME = new Date('0000-01-01T00:00:00.000Z');
const LAST_TIME = new Date('9999-12-31T23:59:59.999Z');
const instant = fc.date({ min: FIRST_TIME, max: LAST_TIME, noInvalidDate: true });

export const anyText = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));

/** Of any magnitude: a uniform choice would nearly always be huge. */
const bits = (most) =>
  fc.integer({ min: 0, max: most }).chain((count) => fc.bigInt({ min: 0n, max: 2n ** BigInt(count) - 1n }));

export function decimalText(digits: bigint, scale: number) {
  const text = String(digits < 0n ? -digits : digits).padStart(scale + 1, '0');
  const fraction = text.slice(text.length - scale).replace(/0+$/, '');
  return `${digits < 0n ? '-' : ''}${text.slice(0, text.length - scale)}${fraction && '.'}${fraction}`;
}

/** The most digits that a decimal has after its point. */
export const SCALE = 38;

/** A decimal's text as an exact whole number: its value times 10 ** SCALE. */
export function scaled(text) {
  const [whole, fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(SCALE, '0'));
}

export const decimalOf = (most) =>
  fc.tuple(fc.integer({ min: 0, max: most }), fc.integer({ min: 0, max: most })).chain(([count, scale]) => {
    const max = 10n ** BigInt(count) - 1n;
    return fc.bigInt({ min: -max, max }).map((digits) => decimalText(digits, scale));
  });

/** Each kind's values, in their JavaScript form. */
export const VALUES = {
  int8: fc.integer({ min: -128, max: 127 }),
  int16: fc.integer({ min: -32768, max: 32767 }),
  int32: fc.integer(),
  int64: fc.oneof(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), bits(63)),
  uint8: fc.nat(255),
  uint16: fc.nat(65535),
  uint32: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  uint64: fc.oneof(fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }), bits(64)),
  nat: fc.oneof(bits(70), bits(256)),
  float: fc.double({ noNaN: true }),
  decimal: decimalOf(15),
  text: anyText,
  boolean: fc.boolean(),
  blob: fc.uint8Array({ maxLength: 200, size: 'max' }),
  date: instant.map((date) => date.toISOString().slice(0, 10)),
  dateTime: instant,
  uuid: fc.uuid(),
  json: fc.json(),
  principal: fc.uint8Array({ maxLength: 29, size: 'max' }).map((bytes) => Principal.fromUint8Array(bytes)),
};

export const KIND_NAMES = Object.keys(VALUES);

export const anyLiteral = fc.oneof(
  fc.constant(NULL),
  ...KIND_NAMES.map((kind) => VALUES[kind].map((value) => literal(kind, value))),
);

/** A value as @dfinity/candid holds it. */
export function toWire({ kind, value }) {
  if (kind === 'uuid') return Uint8Array.from(Buffer.from(value.replaceAll('-', ''), 'hex'));
  if (kind !== 'date' && kind !== 'dateTime') return value;
  const time = new Date(value);
  const date = { year: time.getUTCFullYear(), month: time.getUTCMonth() + 1, day: time.getUTCDate() };
  if (kind === 'date') return date;
  return {
    ...date,
    hour: time.getUTCHours(),
    minute: time.getUTCMinutes(),
    second: time.getUTCSeconds(),
    microsecond: 1000 * time.getUTCMilliseconds(),
    timezone_offset_minutes: 0,
  };
}

/** A case of `Value`, `Input` or `Cell`. */
export const tagged = (value) => ({ [value.kind[0].toUpperCase() + value.kind.slice(1)]: toWire(value) });
