import {
  buildClientSchema,
  buildSchema,
  getIntrospectionQuery,
  graphqlSync,
  printSchema,
  validateSchema,
} from 'graphql';
import { expect, test } from 'vitest';
import { admin, codeOf, dataOf, installGraphql, SDL, userId } from './support.ts';

const { db, query, mutate, did } = await installGraphql();
await db.users.insertMany([
  { id: userId(1), username: 'zed', age: 30 },
  { id: userId(2), username: 'amy', age: 41 },
]);
await db.blogPosts.insertMany([
  { id: 1, title: 'Stable memory', author_id: userId(1), score: 1 },
  { id: 2, title: 'Memory, memory and more memory', author_id: userId(2), score: 2.5 },
  { id: 3, title: 'Cycles', author_id: userId(1) },
]);

const ids = (args, variables) =>
  dataOf(query(`{ readBlogPost(${args}) { id } }`, variables))
    .readBlogPost.map(({ id }) => id)
    .join();

test("the methods are Sudograph's, with an optional name of the operation", () => {
  expect(did).toMatch(/graphql_query"? : \(text, text, opt text\) -> \(text\) query;/);
  expect(did).toMatch(/graphql_mutation"? : \(text, text, opt text\) -> \(text\);/);
});

test.each([
  ['or: [UNSENT, { id: { eq: 3 } }]', 1],
  ['or: [UNSENT, UNSENT]', 3],
  ['or: [{ not: UNSENT }, { and: [UNSENT] }, { id: { eq: 3 } }]', 1],
  ['not: UNSENT', 3],
  ['not: { or: [UNSENT, { id: { eq: 3 } }] }', 2],
  ['not: { author: { blogPosts: UNSENT } }', 3],
  ['not: { or: [] }, and: [UNSENT]', 3],
  ['or: [{ or: [] }, UNSENT]', 0],
])('a search whose variable was not sent is left out of %s', (search, count) => {
  const written = search.replaceAll('UNSENT', '{ title: { eq: $title } }');
  const document = `query ($title: String) { countBlogPost(search: { ${written} }) }`;
  expect(dataOf(query(document))).toEqual({ countBlogPost: count });
});

test('a variable that ends in half an emoji is refused for that', () => {
  const document = 'query ($title: String) { countBlogPost(search: { title: { eq: $title } }) }';
  expect(query(document, { title: '😀'.slice(0, 1) }).errors[0].message).toBe(
    'The variable $title has a lone surrogate, which is not Unicode.',
  );
});

const SAMPLE = {
  id: '9007199254740993',
  unsigned: 4294967295,
  big: '18446744073709551615',
  price: '-1234567890123456789012345.67',
  bytes: [0, 127, 255],
  day: '2024-02-29',
  at: '2026-01-31T12:00:00.500Z',
  data: { list: [1, null, 'two'] },
  token: '01234567-89ab-cdef-0123-456789abcdef',
  who: admin.toText(),
  state: 'to-do',
  text: '"}], "injected": [{"\\\0\u2028😀',
};
const FIELDS = Object.keys(SAMPLE).join(' ');

test('each scalar comes back as it was sent, and can be searched for', () => {
  const created = mutate(
    `mutation ($input: CreateSampleInput) { createSample(input: $input) { ${FIELDS} } }`,
    { input: SAMPLE },
  );
  expect(dataOf(created).createSample).toEqual([SAMPLE]);
  for (const [name, value] of Object.entries(SAMPLE)) {
    const search = { [name]: { eq: name === 'data' ? JSON.stringify(value) : value } };
    const found = query(`query ($search: ReadSampleInput) { readSample(search: $search) { ${FIELDS} } }`, {
      search,
    });
    expect(dataOf(found).readSample, name).toEqual([SAMPLE]);
  }
  expect(
    dataOf(
      query(
        '{ a: countSample(search: { data: { includes: { list: [1] } } }) b: countSample(search: { data: { hasKey: "no" } }) }',
      ),
    ),
  ).toEqual({ a: 1, b: 0 });
  expect(dataOf(query('{ readSample { a: bytes(offset: 1) b: bytes(limit: 1) } }')).readSample).toEqual([
    { a: [127, 255], b: [0] },
  ]);
});

test('values in the document keep their digits, and may hold variables', async () => {
  const input =
    'id: 1, big: 18446744073709551615, price: 0.10, bytes: "é", at: "2026-01-31T13:00:00.1239+01:00", data: { n: 12345678901234567890, x: $x, gone: $gone }';
  const { createSample } = dataOf(
    mutate(
      `mutation ($x: [Int], $gone: Int) { createSample(input: { ${input} }) { big price bytes at } }`,
      '{"x": [1.0]}',
    ),
  );
  expect(createSample).toEqual([
    { big: SAMPLE.big, price: '0.1', bytes: [195, 169], at: '2026-01-31T12:00:00.123Z' },
  ]);
  expect(await db.sql.query({ text: 'SELECT data FROM samples WHERE id = 1' })).toEqual([
    { data: '{"n":12345678901234567890,"x":[1.0]}' },
  ]);
});

test('JSON in variables is stored as it was written, wherever it stands', async () => {
  const document = `mutation ($whole: JSON, $number: JSON, $input: CreateSampleInput) {
    a: createSample(input: { id: 11, data: $whole }) { id }
    b: createSample(input: { id: 12, data: $number }) { id }
    c: createSample(input: $input) { id }
  }`;
  const texts = ['[1e-300,{"a":"\\u00e9"}]', '12345678901234567890', '{"n":0.10}'];
  dataOf(mutate(document, `{"whole":${texts[0]},"number":${texts[1]},"input":{"id":13,"data":${texts[2]}}}`));
  const stored = await db.sql.query({ text: 'SELECT data FROM samples WHERE id BETWEEN 11 AND 13' });
  expect(stored.map(({ data }) => data)).toEqual(texts);
});

test.each([
  ['id', '9007199254740993'],
  ['id', '"seven"'],
  ['big', '9007199254740993'],
  ['big', '"-1"'],
  ['big', '"0x10"'],
  ['unsigned', '-1'],
  ['price', '0.12345678901234567'],
  ['price', '"0.123"'],
  ['bytes', '[256]'],
  ['bytes', '["1"]'],
  ['bytes', '[[1]]'],
  ['bytes', '[null]'],
  ['bytes', '[{"valueOf":1,"toString":1}]'],
  ['day', '"2023-02-29"'],
  ['at', '"2023-02-29T00:00:00Z"'],
  ['at', '"2023-02-01T00:00:00"'],
  ['token', '"nope"'],
  ['who', '"aaaaa-ab"'],
  ['text', '"\\ud800"'],
])('%s refuses %s', (name, json) => {
  const response = mutate(
    'mutation ($input: CreateSampleInput) { createSample(input: $input) { id } }',
    `{"input":{"${name}":${json}}}`,
  );
  expect(codeOf(response)).toBe('INVALID_VALUE');
  expect(response.errors[0].message).toContain(name);
});

test('an order has its fields as they are written, and may go through a relation', () => {
  expect(ids('order: { author: { username: ASC }, id: DESC }')).toBe('2,3,1');
  expect(ids('order: { score: DESC, id: ASC }')).toBe('2,1,3');
});

test('a cursor gives the rows after its own', () => {
  const page = (after) =>
    dataOf(
      query(
        'query ($after: String) { readBlogPost(order: { title: ASC }, limit: 2, after: $after) { id _cursor } }',
        { after },
      ),
    ).readBlogPost;
  const first = page(null);
  expect([...first, ...page(first[1]._cursor)].map(({ id }) => id)).toEqual(['3', '2', '1']);
  for (const after of ['', 'xyz', '00', first[0]._cursor])
    expect(codeOf(query(`{ readBlogPost(after: "${after}") { id } }`))).toMatch(/^INVALID_/);
});

test('full-text search ranks rows, at any depth', () => {
  expect(ids('match: { words: "memory" }')).toBe('2,1');
  expect(ids('match: { words: "cyc", prefix: true }')).toBe('3');
  const match = 'match: { words: "stable" }';
  expect(
    dataOf(
      query(
        `{ countBlogPost(${match}) readUser(limit: 1) { blogPostsCount(${match}) blogPosts(${match}) { id } } }`,
      ),
    ),
  ).toEqual({
    countBlogPost: 1,
    readUser: [{ blogPostsCount: 1, blogPosts: [{ id: '1' }] }],
  });
});

test('aggregates have the fields that are asked for, and no sum of no rows', () => {
  const document = `{
    aggregateUser { sum { age __typename } count avg { age } min { age } max { a: age b: age } }
    none: aggregateBlogPost(search: { id: { gt: 9 } }) { count sum { score } }
    bare: aggregateUser { __typename }
  }`;
  expect(dataOf(query(document))).toEqual({
    aggregateUser: {
      sum: { age: '71', __typename: 'UserAggregateSum' },
      count: 2,
      avg: { age: 35.5 },
      min: { age: 30 },
      max: { a: 41, b: 41 },
    },
    none: { count: 0, sum: { score: null } },
    bare: { __typename: 'UserAggregate' },
  });
});

test('an error says where and why', () => {
  expect(query('# first\n{\n  readUser { nickname }\n}')).toEqual({
    errors: [
      {
        message: 'The type User has no field "nickname".',
        locations: [{ line: 3, column: 14 }],
        extensions: { code: 'INVALID_QUERY' },
      },
    ],
  });
  expect(query('{ countUser mine: readUser(search: { id: { eq: "7" } }) { id } }')).toMatchObject({
    data: null,
    errors: [
      {
        path: ['mine'],
        locations: [{ line: 1, column: 13 }],
        extensions: { code: 'INVALID_VALUE', table: 'users', column: 'id' },
      },
    ],
  });
  for (const variables of ['{', '[]', '7'])
    expect(codeOf(query('{ countUser }', variables))).toBe('MALFORMED_MESSAGE');
  for (const variables of ['', 'null'])
    expect(dataOf(query('{ countUser }', variables))).toEqual({ countUser: 2 });
});

test('introspection gives the schema that the build writes', () => {
  const written = buildSchema(SDL);
  expect(validateSchema(written)).toEqual([]);
  const everything = {
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    schemaDescription: true,
    inputValueDeprecation: true,
    oneOf: true,
  };
  for (const options of [{}, everything])
    expect(printSchema(buildClientSchema(dataOf(query(getIntrospectionQuery(options)))))).toBe(
      printSchema(written),
    );

  const source = `{
    __schema { __typename queryType { name } subscriptionType { name } }
    no: __type(name: "Nothing") { name }
    role: __type(name: "UserRole") { kind fields { name } enumValues { name isDeprecated } }
    __type(name: "User") { interfaces { name } possibleTypes { name } fields { name args { name defaultValue } type { kind ofType { name } } } }
  }`;
  expect(query(source)).toEqual(graphqlSync({ schema: written, source }));
  expect(
    codeOf(query('{ __schema { types { fields { type { fields { type { fields { name } } } } } } } }')),
  ).toBe('INVALID_QUERY');
});
