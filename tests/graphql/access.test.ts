import { Principal } from 'cistern-db';
import { testPrincipal } from 'cistern-db/testing';
import { getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { codeOf, dataOf, installGraphql, many, SDL } from './support.ts';

const { db, as, query } = await installGraphql();
const [ann, bob] = ['ann', 'bob'].map(testPrincipal);
const anonymous = as(Principal.anonymous());
await db.notes.insertMany([
  { id: 1, owner: ann, shared: false, pin: 11 },
  { id: 2, owner: ann, shared: true, pin: 22, parent_id: 1 },
  { id: 3, owner: bob, shared: false, pin: 33, parent_id: 2 },
  { id: 4, owner: ann, shared: false, pin: 44, parent_id: 2 },
]);

test('policies and protected columns hold in rows, relations, searches, orders and totals', () => {
  const document = `{
    readNote(order: { pin: DESC }) { id pin parent { id } replies { id } repliesCount }
    byPin: countNote(search: { pin: { eq: 22 } })
    byParent: countNote(search: { parent: { id: { eq: 1 } } })
    aggregateNote { count sum { pin } min { pin } }
  }`;
  expect(dataOf(as(bob).query(document))).toEqual({
    readNote: [
      { id: '3', pin: 33, parent: { id: '2' }, replies: [], repliesCount: 0 },
      { id: '2', pin: null, parent: null, replies: [{ id: '3' }], repliesCount: 1 },
    ],
    byPin: 0,
    byParent: 0,
    aggregateNote: { count: 2, sum: { pin: '33' }, min: { pin: 33 } },
  });
});

test('a row that the caller may not change is as if absent', async () => {
  const { mutate } = as(bob);
  const change = (id) => mutate(`mutation { updateNote(input: { id: ${id}, pin: 0 }) { id } }`);
  expect(codeOf(change(1))).toBe('NOT_FOUND');
  expect([change(2), change(9)]).toEqual([change(1), change(1)]);
  const adopt = (id) =>
    mutate(`mutation { updateNote(input: { id: 3, replies: { connect: ${id} } }) { id } }`);
  expect(codeOf(adopt(1))).toBe('NOT_FOUND');
  expect(adopt(9)).toEqual(adopt(1));
  expect(codeOf(mutate(`mutation { createNote(input: { owner: "${ann.toText()}" }) { id } }`))).toBe(
    'ACCESS_DENIED',
  );
  expect(dataOf(mutate('mutation { deleteNote(input: { id: 2 }) { id parent { id } } }')).deleteNote).toEqual(
    [],
  );
  expect(
    dataOf(mutate('mutation { deleteNote(input: { ids: [1, 2, 3] }) { id parent { id } } }')).deleteNote,
  ).toEqual([{ id: '3', parent: { id: '2' } }]);
  expect((await db.notes.select()).map(({ pin }) => pin)).toEqual([11, 22, 44]);
});

test('a table needs its right, however it is reached', () => {
  expect(dataOf(anonymous.query('{ countUser }'))).toEqual({ countUser: 0 });
  for (const field of [
    'countNote',
    'readBlogPost { tags { name } }',
    'readBlogPost { tagsCount }',
    'countUser(search: { sample: null })',
    'readUser(order: { sample: { big: ASC } }) { id }',
  ])
    expect(codeOf(anonymous.query(`{ ${field} }`)), field).toBe('ACCESS_DENIED');
  expect(codeOf(anonymous.mutate('mutation { createUser(input: { username: "a" }) { id } }'))).toBe(
    'ACCESS_DENIED',
  );
});

test('a caller who may only insert asks for __typename', async () => {
  const send = (field) => as(bob).mutate(`mutation { createFeedback(input: { text: "Fine" }) { ${field} } }`);
  const refused = send('id');
  expect(codeOf(refused)).toBe('ACCESS_DENIED');
  expect(refused.errors[0].message).toContain('ask for __typename alone');
  expect(dataOf(send('__typename'))).toEqual({ createFeedback: [{ __typename: 'Feedback' }] });
  expect(await db.feedbacks.count()).toBe(1);
});

test('a table that is not among the endpoints appears nowhere', () => {
  for (const text of [SDL, JSON.stringify(dataOf(query(getIntrospectionQuery())))])
    expect(text).not.toMatch(/Secret|secret\b/);
  for (const field of [
    'readSecret { id }',
    'readSample { secret { id } }',
    'countSample(search: { secret: null })',
  ])
    expect(codeOf(query(`{ ${field} }`))).toBe('INVALID_QUERY');
});

test('variables that are costly to parse are held to the budget, and others are read as usual', () => {
  const stranger = as(bob);
  const document = 'query ($search: ReadNoteInput) { countNote(search: $search) }';
  const { errors } = stranger.mutate(document, { unused: Array(15_000).fill(1e-300) });
  expect(errors[0].message).toMatch(/instructionsPerCall/);
  expect(stranger.last.instructions).toBeLessThan(150e6);
  const padded = JSON.stringify({ unused: 'x'.repeat(3_000), search: { id: { in: [1, '2'] } } }, null, 2);
  expect(dataOf(stranger.mutate(document, padded))).toEqual({ countNote: 1 });
});

test('budgets stop the parser, the checks, introspection and the writes, with an error and no trap', async () => {
  const stranger = as(bob);
  for (const [document, variables] of [
    [`{ countUser(search: { age: { in: [${many(9_000, () => 1)}] } }) }`],
    ['query ($ages: [Int!]) { countUser(search: { age: { in: $ages } }) }', { ages: Array(19_000).fill(1) }],
    [
      `{ ${many(50, (index) => `s${index}: __schema { types { name fields { name } inputFields { name } } }`)} }`,
    ],
    [`mutation { ${many(100, (index) => `n${index}: createNote { parent { id } }`)} }`],
  ]) {
    expect(stranger.mutate(document, variables).errors[0].message).toMatch(/instructionsPerCall/);
    // The fixture's budget, and what the meter keeps back for stopping a call.
    expect(stranger.last.instructions).toBeLessThan(100e6 + 400e6);
  }
  expect(await db.notes.count()).toBe(3);
  expect(() => stranger.replicatedQuery('{ countUser }')).toThrow('METERED_CALL_NEEDED');
  expect(dataOf(stranger.mutate('{ countUser }'))).toEqual({ countUser: 0 });
});
