import { IDL } from '@dfinity/candid';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schema } from '../../example/schema.ts';
import { nodeBridge } from '../../packages/node-engine/src/node-bridge.ts';
import { createValueEngine } from '../../packages/engine/src/values/create-value-engine.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { blob, operand, opt, record, tags, variant, vec } from '../../packages/protocol/src/candid/types.ts';
import { Filter, Query } from '../../packages/protocol/src/methods/query.ts';
import { inTransaction } from '../../packages/protocol/src/methods/service.ts';
import { tableMethods } from '../../packages/protocol/src/methods/tables.ts';
import { Input, nullable, scalar, Value, ValueList } from '../../packages/protocol/src/methods/values.ts';
import { errorOf } from '../support/error-of.ts';
import { toIdl } from '../support/idl.ts';
import { anyType, valueOf } from './messages.ts';
import { anyLiteral, check, column, kernel, literal, tagged } from './support.ts';

const { values, rows } = kernel();
const message = (types, args) => IDL.encode(types.map(toIdl), args);
const decode = (types, bytes) => JSON.parse(values.decoder(types).decode(bytes));
const users = tableMethods(schema.tables.get('users'));

/** What the shape of a value should be; undefined for an absent opt. */
function shapeOf(type, value) {
  if (type === 'principal') return value.toHex().toLowerCase();
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof type === 'string') return Number.isNaN(value) ? 'NaN' : value;
  if (type.is === 'opt') return value.length > 0 ? shapeOf(type.item, value[0]) : undefined;
  if (type.is === 'vec') return value.map((item) => shapeOf(type.item, item) ?? null);
  if (type.is === 'tuple') return type.items.map((item, place) => shapeOf(item, value[place]) ?? null);
  const given = type.fields.filter(([name]) => Object.hasOwn(value, name));
  const entries = given.map(([name, item]) => [name, shapeOf(item, value[name])]);
  return Object.fromEntries(
    type.is === 'record' ? entries : entries.map(([name, item]) => [name, item ?? null]),
  );
}

/** A type that the same message fits: some fields are forgotten, and opt fields and cases are added. */
function supertype(type, choose) {
  if (typeof type === 'string') return type === 'nat' && choose() ? 'int' : type;
  if (type.item) return { is: type.is, item: supertype(type.item, choose) };
  if (type.items) return { is: 'tuple', items: type.items.map((item) => supertype(item, choose)) };
  const kept = type.fields.filter(() => type.is === 'variant' || choose());
  return {
    is: type.is,
    fields: [...kept.map(([name, item]) => [name, supertype(item, choose)]), ['Added', opt('text')]],
  };
}

const typedValue = anyType.chain((type) => fc.tuple(fc.constant(type), valueOf(type)));

describe('shapes', () => {
  it('hold what @dfinity/candid encoded', () => {
    check(
      fc.property(typedValue, ([type, value]) => {
        expect(decode([type], message([type], [value]))).toEqual([shapeOf(type, value) ?? null]);
      }),
      400,
    );
  });

  it('pass over unknown fields and arguments, and leave out missing opts', () => {
    check(
      fc.property(
        typedValue,
        typedValue,
        fc.infiniteStream(fc.boolean()),
        ([type, value], [extra, extraValue], coins) => {
          const expected = supertype(type, () => coins.next().value);
          expect(decode([expected], message([type, extra], [value, extraValue]))).toEqual([
            shapeOf(expected, value) ?? null,
          ]);
        },
      ),
      400,
    );
  });

  it('and digests are the same for a full and a minimal type table, and differ with a value', () => {
    const decoder = values.decoder([Query, inTransaction]);
    const read = (bytes) => [decoder.decode(bytes), values.requestDigest()];
    const query = (filter) => ({ columns: { All: null }, eager_relations: [], order_by: [], filter });
    const minimal = (text) => read(encode([Query], [query({ Eq: ['name', literal('text', text)] })]));
    const absent = Object.fromEntries(Query.resolve().fields.map(([name]) => [name, []]));
    const full = read(
      message([Query, inTransaction], [{ ...absent, ...query([{ Eq: ['name', { Text: 'a' }] }]) }, [7n]]),
    );
    expect(minimal('a')).toEqual(full);
    expect(minimal('b')[0]).toBe(full[0]);
    expect(minimal('b')[1]).not.toBe(full[1]);
  });

  it('pass over references to functions and services', () => {
    const principal = fc.sample(valueOf('principal'), { seed: 1, numRuns: 1 })[0];
    const func = IDL.Func([IDL.Text], [IDL.Nat], ['query']);
    const type = IDL.Record({ a: func, b: IDL.Service({ one: func, two: func }), c: IDL.Nat8 });
    const bytes = IDL.encode([type], [{ a: [principal, 'one'], b: principal, c: 3 }]);
    expect(decode([record({ c: 'nat8' })], bytes)).toEqual([{ c: 3 }]);
  });
});

describe('operands', () => {
  it('of every kind reach their slots', () => {
    const decoder = values.decoder([vec(Value)]);
    check(
      fc.property(fc.array(anyLiteral), (literals) => {
        const [slots] = JSON.parse(decoder.decode(message([vec(Value)], [literals.map(tagged)])));
        expect(slots).toEqual(literals.map(({ kind }, index) => [index, kind]));
        expect(slots.map((slot) => values.read(slot))).toEqual(literals.map(({ value }) => value));
      }),
    );
  });

  it('in a list take one slot', () => {
    expect(decode([ValueList], message([ValueList], [[{ Int8: 1 }, { Null: null }, { Text: 'x' }]]))).toEqual(
      [[0, 'list']],
    );
    expect(rows({ sql: 'SELECT ?1', params: [{ from: 'slot', slot: 0 }] })).toEqual([['[1,null,"x"]']]);
  });

  it('in rows take the order of the fields, and may be missing', () => {
    const fields = { z: scalar('text'), a: opt(nullable('int8')), m: opt(scalar('boolean')) };
    const sent = vec(record({ z: fields.z, a: fields.a, unknown: blob }));
    const given = [[], [{ Null: null }], [{ Value: 5 }]].map((a) => ({ z: 'z', a, unknown: [1] }));
    const [slot] = decode([operand('rows', vec(record(fields)))], message([sent], [given]));
    expect(values.rowCount(slot)).toBe(3);
    expect(
      ['text', 'int8', 'boolean'].map((kind, cell) => values.readColumn(slot, cell, column(kind))),
    ).toEqual([
      ['z', 'z', 'z'],
      [undefined, null, 5],
      [undefined, undefined, undefined],
    ]);
  });

  it('in rows of tagged values may ask for the default', () => {
    const type = operand('rows', vec(vec(Input)));
    const [slot] = decode([type], message([type], [[[{ Default: null }], [{ Null: null }], [{ Nat: 3n }]]]));
    expect(values.readColumn(slot, 0, column('uint8'))).toEqual([undefined, null, 3]);
  });

  it.each([
    [[], -1],
    [[0n], 0],
    [[2n ** 53n - 1n], 2 ** 53 - 1],
    [[2n ** 53n], Infinity],
    [[2n ** 900n], Infinity],
  ])('keep the transaction %s out of the shape', (id, expected) => {
    expect(decode([inTransaction], message([inTransaction], [id]))).toEqual([null]);
    expect(values.transactionId()).toBe(expected);
  });
});

describe('a message that does not fit', () => {
  const refusal = (expected, sent, args) => errorOf(() => decode(expected, message(sent, args)));

  it.each([
    [
      users.insert.args,
      [record({ name: 'nat8', email: 'text' })],
      [{ name: 1, email: '' }],
      'found nat8 in place of text, at argument 1, field name',
    ],
    [
      users.insertMany.args,
      [vec(record({ name: 'text' }))],
      [[{ name: '' }]],
      'a value is missing, at argument 1, item 0, field email',
    ],
    [users.select.args, [], [], 'a value is missing, at argument 1'],
    [
      [Filter],
      [variant({ Not: tags('Maybe') })],
      [{ Not: { Maybe: null } }],
      /unknown case, whose id is \d+, at argument 1, case Not/,
    ],
  ])('is refused with its place: %#', (expected, sent, args, reason) => {
    expect(refusal(expected, sent, args)).toMatchObject({
      code: 'MALFORMED_MESSAGE',
      message: expect.stringMatching(reason),
    });
  });

  it('never loses a filter or a transaction id to the special opt rule', () => {
    const restrict = [tags('Restrict'), { Restrict: null }];
    expect(refusal(users.delete.args, [restrict[0], opt('text')], [restrict[1], ['id = 1']]).message).toMatch(
      'at argument 2',
    );
    expect(
      refusal(users.delete.args, [restrict[0], 'null', opt('nat64')], [restrict[1], null, [1n]]).message,
    ).toMatch('at argument 3');
    expect(
      decode(users.delete.args, message([restrict[0], 'reserved', 'null'], [restrict[1], null, null])),
    ).toEqual([restrict[1], null, null]);
  });

  it('shortens a long way to the place', () => {
    let [type, value] = ['bool', true];
    for (let level = 0; level < 100; level++) [type, value] = [variant({ Not: type }), { Not: value }];
    expect(refusal([Filter], [type], [value]).message).toMatch(/at argument 1, \.\.\.(, case Not){11}\.$/);
  });

  it('is judged for UTF-8 as TextDecoder judges it', () => {
    const decoder = values.decoder(['text']);
    const edges = [
      0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
    ];
    const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
    const attempt = (read) => {
      try {
        return read();
      } catch {
        return undefined;
      }
    };
    const sequence = fc.array(fc.constantFrom(...edges), { maxLength: 4, size: 'max' });
    check(
      fc.property(fc.nat(18), sequence, fc.nat(9), (before, middle, after) => {
        const text = Uint8Array.of(...Buffer.alloc(before, 'a'), ...middle, ...Buffer.alloc(after, 'b'));
        const bytes = Uint8Array.of(...Buffer.from('DIDL'), 0, 1, 0x71, text.length, ...text);
        return attempt(() => JSON.parse(decoder.decode(bytes))[0]) === attempt(() => strict.decode(text));
      }),
      10_000,
    );
  });
});

it('the call itself is read and answered through ic0', () => {
  const argument = message(['text'], ['hello']);
  const caller = Uint8Array.of(0xab, 4);
  const replies = [];
  const call = createValueEngine(
    nodeBridge((heap) => ({
      msg_arg_data_size: () => argument.length,
      msg_arg_data_copy: (target) => heap().set(argument, target),
      msg_caller_size: () => caller.length,
      msg_caller_copy: (target) => heap().set(caller, target),
      msg_reply_data_append: (source, size) => replies.push(heap().slice(source, source + size)),
      msg_reply: () => replies.push('sent'),
    })),
  );
  expect([call.caller(), call.decoder(['text']).decode()]).toEqual(['ab04', '["hello"]']);
  call.reply.writeCount(2 ** 40);
  call.reply.send();
  call.reply.send(argument);
  expect(replies).toEqual([
    message([variant({ Ok: 'nat64' })], [{ Ok: 2n ** 40n }]),
    'sent',
    argument,
    'sent',
  ]);
});
