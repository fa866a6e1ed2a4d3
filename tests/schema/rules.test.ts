import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import * as cistern from 'cistern-db';
import { Author, Book, Profile, Sample, schema } from './library.ts';

const { Column, defineSchema, formSchemas, Sanitize, Table, Validate } = cistern;

function columnWith(rules, column = Column.text({ nullable: true })) {
  @Table('t')
  class T {
    @Column.uint32({ primaryKey: true }) id;
    @rules @column value;
  }
  return defineSchema({ T }).tables.get('t').column.get('value');
}

const run = (rules, value) => rules.reduce((current, rule) => rule.apply(current), value);

function passes(validator, value) {
  const { validators } = columnWith(Validate(validator));
  try {
    return run(validators, value) === value;
  } catch {
    return false;
  }
}

describe('validators', () => {
  it.each([
    ['minLength', [2], ['ab', '😀😀'], ['', '😀']],
    ['maxLength', [2], ['', '😀😀'], ['abc', 'e\u0301e']],
    ['lengthBetween', [1, 2], ['a', 'ab'], ['', 'abc']],
    ['email', [], ["o'neil+x@mail.example.org"], ['a@b', 'a..b@c.ch', 'a@b.ch\n', ' a@b.ch']],
    [
      'url',
      [],
      ['https://example.org', 'HTTP://u:p@[::1]:8080/a?b#c', 'https://bücher.example/ä'],
      [
        'example.org',
        'https://',
        'https://a b',
        'https://a..b',
        'http://a:65536',
        'javascript://a/%0aalert(1)',
        'https://a.ch\\@b.ch',
      ],
    ],
    ['url', [{ schemes: ['ftp'] }], ['ftp://example.org/a'], ['https://example.org']],
    ['mimeType', [], ['text/plain', 'image/svg+xml'], ['text', 'a/b/c', 'text/', 'text/plain; a=b']],
    [
      'phoneNumber',
      [],
      ['+41 44 668 18 00', '(555) 123-4567'],
      ['123456', '-------', '555-CALL-NOW', '1'.repeat(16)],
    ],
    ['rgbColor', [], ['#1a2B3c'], ['1a2b3c', '#abc', '#1a2b3g']],
    ['countryCode', [], ['CH', 'AD', 'ZW'], ['ch', 'XX', 'D ', 'AD AE', '']],
    ['languageCode', [], ['de', 'aa', 'zu'], ['DE', 'xx', 'deu']],
    ['snakeCase', [], ['a_b2', '_é'], ['', 'aB', 'a-b', '2a']],
    ['kebabCase', [], ['a-b2'], ['', '-a', 'a_b', 'A']],
    ['camelCase', [], ['aB2', 'Ab'], ['', 'a_b', '2a']],
  ])('%s %j', (name, args, good, bad) => {
    expect([...good, ...bad].filter((value) => passes(cistern[name](...args), value))).toEqual(good);
  });

  it('judges an email as zod does', () => {
    const part = fc.string({ unit: fc.constantFrom(..."ab1._+-'é"), maxLength: 4 });
    const address = fc
      .tuple(part, part, fc.constantFrom('.ch', '.c', ''))
      .map(([a, b, c]) => `${a}@${b}${c}`);
    const [rule] = columnWith(Validate(cistern.email())).validators;
    const check = (text) =>
      passes((value) => void rule.apply(value), text) === z.email().safeParse(text).success;
    fc.assert(fc.property(address, check), { seed: 1, numRuns: 300 });
  });

  it('takes a predicate, a function that throws, and a zod schema', () => {
    const short = (text) => text.length < 3;
    const polite = (text) => {
      if (text === 'no') throw new Error('be polite');
    };
    const { validators } = columnWith(Validate(short, polite, z.string().toUpperCase().min(2, 'too short')));
    expect(validators.map(({ name }) => name)).toEqual(['short', 'polite', 'zod']);
    expect(run(validators, 'ok')).toBe('ok');
    expect(() => run(validators, 'long')).toThrow('is not valid');
    expect(() => run(validators, 'no')).toThrow('be polite');
    expect(() => run(validators, 'a')).toThrow('too short');
  });

  it.each([
    ['a promise', () => Promise.reject(new Error('late'))],
    ['a message', () => 'too long'],
    ['a failed match', (text) => text.match(/x/)],
    ['an async zod schema', z.string().refine(async () => true)],
  ])('does not take %s for a pass', (_, validator) => {
    expect(passes(validator, 'a')).toBe(false);
  });

  it('checks a row', () => {
    const [check] = schema.tables.get('book').checks;
    expect(() => check.apply({ state: 'out', pages: 1 })).not.toThrow();
    expect(() => check.apply({ state: 'out', pages: 0 })).toThrow('"has pages"');
  });
});

describe('sanitizers', () => {
  const { clamp, roundToScale } = cistern;
  it.each([
    ['text', cistern.trim, '\u00a0 a b\n', 'a b'],
    ['text', cistern.collapseWhitespace, ' a \t\n b ', 'a b'],
    ['text', cistern.lowerCase, 'ÄB', 'äb'],
    ['text', cistern.upperCase, 'äß', 'ÄSS'],
    ['text', cistern.slug, '  Grüße, big_World -- 2! ', 'grüße-big-world-2'],
    ['text', cistern.urlEncode, "a b/é'~", 'a%20b%2F%C3%A9%27~'],
    ['text', cistern.nullIfEmpty, '', null],
    ['text', cistern.nullIfEmpty, ' ', ' '],
    ['text', z.string().trim(), ' a', 'a'],
    ['decimal', roundToScale(2), '1.005', '1.01'],
    ['decimal', roundToScale(2), '-9.995', '-10.00'],
    ['decimal', roundToScale(2), '-0.004', '0.00'],
    ['decimal', roundToScale(2), '7', '7'],
    ['decimal', roundToScale(0), '12345678901234567890.5', '12345678901234567891'],
    ['int8', clamp(-1, 1), -5, -1],
    ['float', clamp(0, 0.5), 0.25, 0.25],
    ['uint64', clamp(0n, 2n ** 63n), 2n ** 64n - 1n, 2n ** 63n],
    ['nat', clamp(1, Infinity), 0n, 1n],
  ])('%s #%#', (kind, sanitizer, given, stored) => {
    const { sanitizers } = columnWith(Sanitize(sanitizer), Column[kind]({ nullable: true }));
    expect(run(sanitizers, given)).toBe(stored);
  });

  it('runs them in the order written', () => {
    const add = (letter) => (text) => text + letter;
    @Table('t')
    class T {
      @Sanitize(add('a'), add('b')) @Column.text({ primaryKey: true }) @Sanitize(add('c')) id;
    }
    expect(run(defineSchema({ T }).tables.get('t').columns[0].sanitizers, '')).toBe('abc');
  });

  it('refuses one that forgets to return', () => {
    expect(() => run(columnWith(Sanitize(() => undefined)).sanitizers, 'a')).toThrow('returned nothing');
  });
});

describe('rules that the kernel applies', () => {
  const natives = (validator, column) =>
    columnWith(Validate(validator), column).validators.map(({ native }) => native);

  it('are trim, lengths and email', () => {
    expect(columnWith(Sanitize(cistern.trim)).sanitizers[0].native).toEqual({ rule: 'trim' });
    expect(natives(cistern.lengthBetween(1, 2))).toEqual([
      { rule: 'minLength', length: 1 },
      { rule: 'maxLength', length: 2 },
    ]);
    expect([cistern.email(), z.email()].flatMap((rule) => natives(rule))).toEqual([
      { rule: 'email' },
      { rule: 'email' },
    ]);
  });

  it('are not a zod email that asks for more', () => {
    const others = [
      z.email().max(5),
      z.email('Sorry'),
      z.email({ pattern: z.regexes.html5Email }),
      z.email().refine(() => false),
    ];
    expect(others.flatMap((rule) => natives(rule))).toEqual(others.map(() => undefined));
  });

  it('are not those on a custom type, whose stored text differs', () => {
    const column = Column.custom({ kind: 'text', encode: btoa, decode: atob });
    expect(natives(cistern.maxLength(1), column)).toEqual([undefined]);
  });
});

describe('form schemas', () => {
  const issues = (zodSchema, value) =>
    zodSchema.safeParse(value).error.issues.map(({ path, message }) => `${path}: ${message}`);

  it('sanitize, then validate', () => {
    const { insert, update } = formSchemas(schema, Author);
    expect(insert.parse({ name: '  Grace ', email: 'G@B.CH' })).toEqual({ name: 'Grace', email: 'g@b.ch' });
    expect(update.parse({ email: null })).toEqual({ email: null });
    expect(formSchemas(schema, Sample).insert.parse({ rounded: '1.005' })).toEqual({ rounded: '1.01' });
    expect(formSchemas(schema, Profile).update.parse({ settings: { theme: 'dark' } })).toEqual({
      settings: { theme: 'dark', size: 12 },
    });
  });

  it('give an issue for each field', () => {
    expect(issues(formSchemas(schema, Book).insert, { title: null, state: 'lost', pages: -1 })).toEqual([
      'title: cannot be null.',
      'state: must be one of draft, out',
      'pages: must be a whole number from 0 to 65535.',
      'author_id: is required',
    ]);
  });

  it('are only for a class of the schema', () => {
    expect(() => formSchemas(schema, Date)).toThrow('not in this schema');
  });
});
