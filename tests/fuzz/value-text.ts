// The kernel's readers of JSON, dates, times, decimals and UUIDs, each against a reference in JavaScript.
import assert from 'node:assert/strict';
import { Format } from '../../packages/engine/src/values/statement.ts';
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { endingOf, fuzzer, orAnyRefusal, orRefused, REFUSED } from './fuzzer.ts';
import { damagedTexts } from './inputs.ts';

const DIGITS = [...'0123456789'];

/** Binds each text as `bound`, and reads it back as `type`. */
const against = (reference, { bound, type = bound, samples, pieces }) =>
  fuzzer((random) => {
    const { values } = openNodeEngine();
    const statement = values.prepare({
      sql: 'SELECT ?1',
      params: [{ from: 'slot', slot: 0, target: { name: 'c', table: 't', ...bound } }],
      layouts: [[{ name: 'c', type: { name: 'c', table: 't', ...type }, nullable: true }]],
    });
    const read = (value) => {
      values.load([{ kind: bound.kind, value }]);
      statement.run(Format.Values);
      return values.takeRows()[0][0];
    };
    return {
      next: damagedTexts(random, samples, pieces),
      judge(text) {
        const value = orRefused(() => read(text), 'INVALID_VALUE');
        assert.deepEqual(value, reference(text));
        return endingOf(value);
      },
    };
  });

export const JSON_SAMPLES = [
  '{"a":[1,-0.5e+10,true,false,null],"b":{"":"\\u00e9\\n\\"\\\\/"}}',
  ' [ [ ] , { } , "é😀" , 0 , 1E-2 ] ',
  '{"__proto__":{"\\\\":"\\ud83d\\ude00"},"a":1,"a":[2,"]"]}',
  '-12.50',
  '"text"',
];
export const JSON_PIECES = [
  ...'{}[],:"\\/-+.eE019 uabn\f\x1f\x7f',
  'true',
  'null',
  '\\u12',
  '\\ud800',
  '1e999',
];

export const json = against((text) => orAnyRefusal(() => (JSON.parse(text), text)), {
  bound: { kind: 'json' },
  samples: JSON_SAMPLES,
  pieces: JSON_PIECES,
});

const INSTANT =
  /^(\d{4})(-?)(\d\d)\2(\d\d)(?:[ Tt](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d*))?)?)?(?: ?(?:[Zz]|([+-])(\d\d)(?::?([0-5]\d))?))?)?$/;

function instantOf(text) {
  const [, year, , month, day, hour = '00', minute = '00', second = '00', fraction = '', ...zone] =
    INSTANT.exec(text) ?? [];
  const [sign = '+', hours = 0, minutes = 0] = zone;
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}Z`;
  if (new Date(local).toJSON() !== local || hours > 23) return REFUSED;
  const instant = new Date(Date.parse(local) - Number(`${sign}60000`) * (hours * 60 + Number(minutes)));
  return /^\d/.test(instant.toJSON()) ? instant : REFUSED;
}

export const dates = against(
  (text) => (/^\d{4}-\d\d-\d\d$/.test(text) && instantOf(text) !== REFUSED ? text : REFUSED),
  {
    bound: { kind: 'date' },
    samples: ['2026-01-31', '2024-02-29', '1900-02-28', '2000-02-29', '0000-01-01', '9999-12-31'],
    pieces: [...DIGITS, ...'-+T:/'],
  },
);

export const instants = against(instantOf, {
  bound: { kind: 'text' },
  type: { kind: 'dateTime' },
  samples: [
    '2026-01-31T12:00:00.500Z',
    '2024-02-29 23:59:59,1234567 +05:30',
    '19691231t235959.9995-0100',
    '0000-01-01T00:30+00',
    '9999-12-31 23-00:59',
    '2026-06-30',
  ],
  pieces: [...DIGITS, ...'-+T:.,Zz '],
});

function decimalOf(text) {
  if (!/^[+-]?(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)$/.test(text)) return REFUSED;
  const [before, after = ''] = text.replace(/[_+-]/g, '').split('.');
  const [whole, fraction] = [before.replace(/^0+/, ''), after.replace(/0+$/, '')];
  if (whole.length + fraction.length > 38) return REFUSED;
  const sign = text.startsWith('-') && whole + fraction !== '' ? '-' : '';
  return sign + (whole || '0') + (fraction && `.${fraction}`);
}

export const decimals = against(decimalOf, {
  bound: { kind: 'decimal', storage: 'blob', precision: 38 },
  samples: ['65.43', '-0.00', '+1_000.5', '-.5', '007.', '9'.repeat(38), `-0.${'0'.repeat(36)}12`],
  pieces: [...DIGITS, ...'-+._e,', '0'.repeat(20)],
});

function uuidOf(text) {
  const [, a, , b, c, d, e] =
    /^([\da-f]{8})(-?)([\da-f]{4})\2([\da-f]{4})\2([\da-f]{4})\2([\da-f]{12})$/i.exec(text) ?? [];
  return a ? [a, b, c, d, e].join('-').toLowerCase() : REFUSED;
}

export const uuids = against(uuidOf, {
  bound: { kind: 'uuid' },
  samples: ['0f8fad5b-d9cb-469f-a165-70867728950e', 'FFFFFFFF000040008000ABCDEFabcdef'],
  pieces: [...'09afAFgG/:@`-{'],
});
