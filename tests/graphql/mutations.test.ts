import { upgradeArg } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { codeOf, dataOf, installGraphql, userId } from './support.ts';

const { db, query, mutate, canister, wasm } = await installGraphql();
const written = (field) => Object.values(dataOf(mutate(`mutation { ${field} }`)))[0];
const refusal = (field) => codeOf(mutate(`mutation { ${field} }`));
let users = 0;
const newUser = async () => (await db.users.insert({ id: userId(++users), username: `user${users}` })).id;

test('a Sudograph application runs, and its data outlives an upgrade', () => {
  expect(written('initUser')).toBe(true);
  const [{ id }] = written('createUser(input: { username: "quill", role: ADMIN }) { id }');
  const created = mutate(
    'mutation ($authorId: ID!, $title: String!) { createBlogPost(input: { title: $title, author: { connect: $authorId } }) { id author { role } } }',
    { authorId: id, title: 'First' },
  );
  const [post] = dataOf(created).createBlogPost;
  expect(post.author).toEqual({ role: 'ADMIN' });
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect(
    dataOf(
      query(
        '{ readUser(search: { role: { eq: "ADMIN" }, blogPosts: { title: { startsWith: "F" } } }) { blogPosts(order: { title: ASC }, limit: 1) { title } } }',
      ),
    ),
  ).toEqual({
    readUser: [{ blogPosts: [{ title: 'First' }] }],
  });
  expect(written(`deleteUser(input: { id: "${id}" }) { username blogPosts { id } }`)).toEqual([
    { username: 'quill', blogPosts: [{ id: post.id }] },
  ]);
  expect(written(`deleteUser(input: { ids: ["${id}"] }) { id }`)).toEqual([]);
});

test("a request's mutations are one transaction", async () => {
  const response = mutate(
    'mutation { a: createUser(input: { username: "twin" }) { id } b: createUser(input: { username: "twin" }) { id } }',
  );
  expect(response).toMatchObject({
    data: null,
    errors: [{ path: ['b'], extensions: { code: 'UNIQUE_CONFLICT', table: 'users' } }],
  });
  expect(await db.users.count({ where: { username: 'twin' } })).toBe(0);
});

test('a mutation whose reply is too large is undone', async () => {
  const document =
    'mutation ($text: String) { createSample(input: { id: 99, text: $text }) { a: text b: text c: text } }';
  expect(codeOf(mutate(document, { text: 'x'.repeat(800_000) }))).toBe('REPLY_TOO_LARGE');
  expect(await db.samples.count({ where: { id: 99n } })).toBe(0);
});

test('a mutation sent as a query is refused, and a query may be sent as a mutation', () => {
  expect(query('mutation { createTag(input: { name: "a" }) { name } }').errors[0].message).toMatch(
    /graphql_mutation/,
  );
  expect(dataOf(mutate('{ countTag }'))).toEqual({ countTag: 0 });
});

test('rules and keys hold', async () => {
  expect(
    mutate(`mutation { createUser(input: { username: "${'x'.repeat(41)}" }) { id } }`).errors[0].extensions,
  ).toEqual({
    code: 'VALIDATION_FAILED',
    table: 'users',
    column: 'username',
    rule: 'maxLength',
  });
  expect(refusal('createUser { id }')).toBe('MISSING_VALUE');
  expect(refusal(`updateUser(input: { id: "${await newUser()}", username: null }) { id }`)).toBe(
    'MISSING_VALUE',
  );
  expect(refusal(`updateUser(input: { id: "${userId(999)}" }) { __typename }`)).toBe('NOT_FOUND');
  expect(refusal(`createBlogPost(input: { title: "", author: { connect: "${userId(999)}" } }) { id }`)).toBe(
    'BROKEN_REFERENCE',
  );
  expect(
    refusal(
      `createBlogPost(input: { title: "", author_id: "${await newUser()}", author: { connect: "${await newUser()}" } }) { id }`,
    ),
  ).toBe('INVALID_QUERY');
  expect(refusal('deleteUser(input: {}) { id }')).toBe('INVALID_QUERY');
});

test('connect and disconnect move the rows of a relation to many', async () => {
  await db.blogPosts.insertMany([101, 102, 103].map((id) => ({ id, title: '' })));
  const [{ id, blogPostsCount }] = written(
    'createUser(input: { username: "many", blogPosts: { connect: [101, "101", 102] } }) { id blogPostsCount }',
  );
  expect(blogPostsCount).toBe(2);
  const change = (user, input) =>
    `updateUser(input: { id: "${user}", blogPosts: { ${input} } }) { blogPosts { id } }`;
  expect(written(change(await newUser(), 'disconnect: [102]'))).toEqual([{ blogPosts: [] }]);
  expect(written(change(id, 'connect: 103, disconnect: [101]'))).toEqual([
    { blogPosts: [{ id: '102' }, { id: '103' }] },
  ]);
  expect(refusal(change(id, 'connect: [101, 999]'))).toBe('NOT_FOUND');
  expect((await db.blogPosts.get(101)).author_id).toBe(null);
});

test('connect replaces the row of a relation to one, from either side and by any unique column', async () => {
  await db.samples.insertMany([{ id: 1n }, { id: 2n }]);
  const id = await newUser();
  const change = (input) =>
    written(`updateUser(input: { id: "${id}", sample: ${input} }) { sample { id } }`)[0].sample;
  expect(
    [
      '{ connect: 1 }',
      '{ connect: 2 }',
      '{ connect: 2 }',
      '{}',
      '{ disconnect: true }',
      '{ connect: 1 }',
      'null',
    ].map((input) => change(input)?.id),
  ).toEqual(['1', '2', '2', '2', undefined, '1', undefined]);
  expect(written(`updateSample(input: { id: 1, editor: { connect: "${id}" } }) { editor_id }`)).toEqual([
    { editor_id: `user${users}` },
  ]);
  expect(refusal(`updateSample(input: { id: 1, editor: { connect: "${userId(999)}" } }) { id }`)).toBe(
    'NOT_FOUND',
  );
});

test('a blob is replaced or appended to', () => {
  written('createSample(input: { id: 7, bytes: [1] }) { id }');
  const change = (input) => `updateSample(input: { id: 7, bytes: ${input} }) { bytes }`;
  expect(
    ['{ append: [2] }', '{ replace: "a" }', '{}', '{ replace: null }'].map(
      (input) => written(change(input))[0].bytes,
    ),
  ).toEqual([[1, 2], [97], [97], null]);
  expect(refusal(change('{ replace: [1], append: [2] }'))).toBe('INVALID_QUERY');
});

test('a key of several columns is given whole', () => {
  written('createTag(input: { name: "t" }) { name }');
  written('createBlogPost(input: { id: 200, title: "" }) { id }');
  expect(written('createTagging(input: { post: { connect: 200 }, tag_id: "t" }) { tag { name } }')).toEqual([
    { tag: { name: 't' } },
  ]);
  expect(written('deleteTagging(input: { post_id: 200, tag_id: "t" }) { __typename }')).toEqual([
    { __typename: 'Tagging' },
  ]);
});
