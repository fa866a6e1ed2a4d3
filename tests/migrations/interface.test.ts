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

describe("a change to a table's column", () => {
  /** A chain of tables, each with a relation to the next and one back, so that every record leads to every other. */
  function did(columns) {
    const fields = (wrap) =>
      Object.entries(columns)
        .map(([name, type]) => `${name} : ${wrap(type)};`)
        .join(' ');
    const optional = (type) => `opt ${type.replace('opt ', '')}`;
    const tables = [...'ABCDEFGH'];
    const types = tables.map((name, i) => {
      const own = (wrap) => (name === 'D' ? fields(wrap) : '');
      return `type ${name}Record = record { ${own(optional)} next : opt vec ${tables.at(i - 7)}Record; back : opt ${tables.at(i - 1)}Record };
        type ${name}InsertRequest = record { ${own((type) => type)} };
        type ${name}UpdateRequest = record { ${own((type) => `opt ${type}`)} };`;
    });
    const methods = tables.map(
      (name) => `insert_${name} : (${name}InsertRequest) -> (); select_${name} : () -> (vec ${name}Record);
        update_${name} : (${name}UpdateRequest) -> ();`,
    );
    return `type Date = record { day : nat8 }; type DateTime = record { day : nat8; hour : nat8; minute : nat8 };
      ${types.join('\n')} service : { ${methods.join('\n')} }`;
  }

  it.each([
    [
      { n: 'nat8' },
      { n: 'nat16' },
      ['insert_D, select_A, select_B and 7 more: D.n changes from nat8 to nat16.'],
    ],
    [
      { n: 'opt nat8' },
      { n: 'text' },
      ['insert_D, select_A, select_B and 7 more: D.n changes from nat8 to text.'],
    ],
    [{ n: 'nat8' }, {}, ['insert_D, select_A, select_B and 7 more: D.n is gone.']],
    [{}, { n: 'nat8' }, ['insert_D: D.n is new and required.']],
    [{ n: 'opt nat8' }, { n: 'nat8' }, ['insert_D, update_D: D.n changes from optional to required.']],
    [{ n: 'nat8' }, { n: 'opt nat8' }, []],
    [
      { from: 'Date', to: 'Date' },
      { from: 'DateTime', to: 'DateTime' },
      [
        'insert_D, update_D: D.to changes from Date to DateTime.',
        'insert_D, update_D: D.from changes from Date to DateTime.',
      ],
    ],
  ])('from %j to %j is said once', (before, after, lines) => {
    expect(interfaceBreaks(did(before), did(after))).toEqual(lines);
  });
});
