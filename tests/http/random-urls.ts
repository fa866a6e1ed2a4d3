import fc from 'fast-check';

const number = fc.integer({ min: 0, max: 3 });
const SIGNS = { eq: '=', neq: '<>', gt: '>', gte: '>=', lt: '<', lte: '<=', isdistinct: 'IS NOT' };

const test = fc.oneof(
  fc
    .tuple(fc.constantFrom(...Object.keys(SIGNS)), number)
    .map(([name, n]) => [`${name}.${n}`, (c) => `${c} ${SIGNS[name]} ${n}`]),
  fc.array(number, { maxLength: 2 }).map((list) => [`in.(${list})`, (c) => `${c} IN (${list})`]),
  fc.constant(['is.null', (c) => `${c} IS NULL`]),
  fc
    .tuple(fc.constantFrom('eq', 'neq', 'gt'), fc.boolean(), fc.array(number, { maxLength: 2 }))
    .map(([name, isAny, list]) => [
      `${name}(${isAny ? 'any' : 'all'}).{${list}}`,
      (c) => [Number(!isAny), ...list.map((n) => `${c} ${SIGNS[name]} ${n}`)].join(isAny ? ' OR ' : ' AND '),
    ]),
);

const negatable = (isNegated, sql) => `(${isNegated ? 'NOT ' : ''}(${sql}))`;

/** A condition on `big` and `ratio` in PostgREST's syntax, and the same in SQL. */
export const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 3 },
    fc.tuple(fc.constantFrom('big', 'ratio'), fc.boolean(), test).map(([column, not, [url, sql]]) => ({
      url: `${column}.${not ? 'not.' : ''}${url}`,
      sql: negatable(not, sql(column)),
    })),
    fc
      .tuple(
        fc.constantFrom('and', 'or'),
        fc.boolean(),
        fc.array(tie('condition'), { minLength: 1, maxLength: 3 }),
      )
      .map(([word, not, parts]) => ({
        url: `${not ? 'not.' : ''}${word}(${parts.map(({ url }) => url)})`,
        sql: negatable(not, parts.map(({ sql }) => sql).join(` ${word} `)),
      })),
  ),
}));

export const VALID_URLS = [
  '/api/books?select=id,a:author!inner(name,books(count)),tags(*)&a.name=ilike.*a*&tags.order=name.desc&tags.limit=1',
  '/api/books?or=(year.in.(1,2),not.and(title.like(any).{"a,b",c},id.is.null))&order=year.desc.nullslast,id&offset=1',
  '/api/authors?select=*,books()&books=not.is.null&books.not.or=(title.plfts.stable,year.isdistinct.3)',
  '/api/samples?at=gt.2026-01-01T00:00:00.5Z&bytes=eq.\\x00&who=neq.2vxsx-fae&price=lt.1.5&ratio=gte.1e3',
  '/api/samples?and=(data.cs.{"a":["}"]},uuid.eq.0f8fad5b-d9cb-469f-a165-70867728950e,day.lte.2026-01-31)',
];

export const PIECES = [
  ...'(){}[],.:!*"\\&=%+ -09é\0',
  '%00',
  '%ED%A0%80',
  '😀',
  'not.',
  'or(',
  '->',
  'null',
  '__proto__',
  'constructor',
  'count',
  'order',
  '1e999',
  '9'.repeat(30),
];

/** Throws unless the answer is rows, or a refusal that names a cause. */
export function checkAnswer(get, url) {
  const { status, json, text } = get(url);
  const isSound = status === 200 ? Array.isArray(json()) : status === 400 && json().code !== 'INTERNAL';
  if (!isSound) throw new Error(`${url} gave ${status} ${text}`);
  return status;
}
