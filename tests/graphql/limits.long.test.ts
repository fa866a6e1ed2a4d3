import { expect, test } from 'vitest';
import { GRAPHQL_LIMITS } from '../../packages/canister/src/graphql/limits.ts';
import { codeOf, installGraphql, many } from './support.ts';

const { query, calls } = await installGraphql();

/** For each limit, a request of just that size. */
const REQUESTS = {
  documentLength: (size) => ['{ countUser }'.padEnd(size)],
  tokens: (size) => [`{ countUser(search: { age: { in: [${many(size - 17, () => 1)}] } }) }`],
  depth: (size) => [`${'{ ... '.repeat(size - 1)}{ countUser ${'}'.repeat(size)}`],
  topFields: (size) => [`{ ${many(size, (index) => `a${index}: __typename`)} }`],
  selections: (size) => [`{ ${many(size, () => 'countUser')} }`],
  // Three objects, a list, its items, and five uses of a text that counts as 9,990.
  values: (size) => [
    `query ($a: String) { countUser(search: { username: { ne: $a, gt: $a, gte: $a, lt: $a, lte: $a }, age: { in: [${many(size - 4 - 5 * 9_990, () => 1)}] } }) }`,
    { a: 'x'.repeat(998_900) },
  ],
  variableName: (size) => [
    `query ($${'v'.repeat(size)}: Int) { readUser(limit: $${'v'.repeat(size)}) { id } }`,
  ],
};

test.each(Object.entries(GRAPHQL_LIMITS))('%s works at %i, and fails past it', (name, most) => {
  expect(query(...REQUESTS[name](most)).errors).toBeUndefined();
  const [{ message, extensions }] = query(...REQUESTS[name](most + 1)).errors;
  expect(extensions.code).toBe('LIMIT_EXCEEDED');
  expect(message).toContain(`at most ${most} `);
});

const search = 'query ($search: ReadUserInput) { countUser(search: $search) }';

test.each([
  [
    'fragments that double',
    `{ ...F0 } ${many(40, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`)} fragment F40 on Query { countUser }`,
  ],
  [
    'a chain of fragments',
    `{ ...F0 } ${many(100, (n) => `fragment F${n} on Query { ...F${n + 1} }`)} fragment F100 on Query { countUser }`,
  ],
  ['nested lists', `{ countUser(search: ${'['.repeat(90_000)}) }`],
  ['nested types', `query ($a: ${'['.repeat(90_000)}) { countUser }`],
  ['nested variables', search, `{"search":${'{"not":'.repeat(900)}{}${'}'.repeat(901)}`],
  [
    'a long text used many times',
    `query ($a: String) { countUser(search: { or: [${many(400, () => '{ username: { eq: $a } }')}] }) }`,
    { a: 'x'.repeat(200_000) },
  ],
  ['a long list', search, { search: { age: { in: Array(60_000).fill(1) } } }],
  ['relations deeper than a query may load', `{ readNote { ${'parent { '.repeat(9)} id ${'}'.repeat(11)}`],
])('%s get an error for a small part of what a query may spend', (_, document, variables = {}) => {
  expect(codeOf(query(document, variables))).toBe('LIMIT_EXCEEDED');
  expect(calls.last.instructions).toBeLessThan(300e6);
});

test('variables too deep to parse are refused', () => {
  expect(codeOf(query(search, '['.repeat(100_000)))).toBe('MALFORMED_MESSAGE');
});
