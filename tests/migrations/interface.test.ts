import { describe, expect, it } from 'vitest';
import { interfaceBreaks } from '../../packages/migrate/src/rehearse/interface-breaks.ts';

const breaks = (before, after) =>
  interfaceBreaks(`service : { f : ${before} }`, `service : { f : ${after} }`);

describe('a Candid interface', () => {
  it.each([
    ['(nat) -> (int)', '(int, opt text) -> (nat, text)'],
    ['(record { a : nat }) -> ()', '(record { a : opt nat; b : opt text }) -> ()'],
    ['() -> (record { a : nat })', '() -> (record { b : text; a : nat })'],
    ['(variant { A }) -> (variant { A; B })', '(variant { A; B }) -> (variant { A })'],
    ['(blob) -> (opt nat)', '(vec nat8) -> (nat)'],
  ])('may change from %s to %s', (before, after) => {
    expect(breaks(before, after)).toEqual([]);
  });

  it.each([
    ['() -> () query', '() -> ()', 'f: changes from query to update.'],
    ['() -> ()', '(nat) -> ()', 'f: argument 1 is new and required.'],
    ['(record {}) -> ()', '(record { a : nat }) -> ()', 'f: argument 1.a is new and required.'],
    ['(record { a : opt nat }) -> ()', '(record {}) -> ()', 'f: argument 1.a is gone.'],
    ['(opt nat) -> ()', '(nat) -> ()', 'f: argument 1 changes from opt nat to nat.'],
    ['(variant { A; B }) -> ()', '(variant { A }) -> ()', 'f: argument 1.B is gone.'],
    [
      '() -> (variant { A })',
      '() -> (variant { A; B })',
      'f: result 1.B is a case that old callers do not know.',
    ],
    ['() -> (nat)', '() -> (int)', 'f: result 1 changes from nat to int.'],
    [
      '() -> (vec record { a : opt nat32 })',
      '() -> (vec record { a : opt nat64 })',
      'f: result 1.a changes from nat32 to nat64.',
    ],
  ])('breaks from %s to %s', (before, after, message) => {
    expect(breaks(before, after)).toEqual([message]);
  });

  it('is compared by structure, through recursive types', () => {
    const did = (name, leaf, more = '') =>
      `type ${name} = record { next : opt ${name}; leaf : ${leaf} }; service : (nat) -> { f : () -> (${name}); ${more} }`;
    expect(interfaceBreaks(did('A', 'text'), did('B', 'text', 'g : () -> ()'))).toEqual([]);
    expect(interfaceBreaks(did('A', 'text', 'g : () -> ()'), did('A', 'bool'))).toEqual([
      'f: result 1.leaf changes from text to bool.',
      'g: the method is gone.',
    ]);
  });
});
