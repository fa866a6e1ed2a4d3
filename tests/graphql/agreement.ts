import { expect } from 'vitest';
import { Random } from '../simulation/random.ts';
import { judge, plainData } from './plain-data.ts';
import { randomRequest } from './random-documents.ts';
import { installGraphql } from './support.ts';

function verdictOf(response) {
  if (!response.errors) return 'answered';
  if ('data' in response) return 'failed';
  return response.errors[0].extensions.code === 'MALFORMED_MESSAGE' ? 'unparsable' : 'invalid';
}

/** Sends random requests to a canister and to graphql-js, and gives how many there were of each verdict. */
export async function checkAgreement(seed, requests) {
  const random = new Random(seed);
  const { db, query, mutate } = await installGraphql();
  let data = plainData(random);
  await db.users.insertMany(data.User);
  await db.blogPosts.insertMany(data.BlogPost);
  await db.tags.insertMany(data.Tag);
  await db.taggings.insertMany(data.Tagging);

  const verdicts = { answered: 0, failed: 0, invalid: 0, unparsable: 0 };
  for (let index = 0; index < requests; index++) {
    const request = randomRequest(random);
    const expected = judge(data, request);
    const response = (request.writes ? mutate : query)(
      request.text,
      request.variables,
      request.operationName,
    );
    const context = `seed ${seed}, request ${index}: ${JSON.stringify(request)}\n${JSON.stringify(response)}`;
    // Cistern finds a null variable in a place that needs a value before it runs anything, and graphql-js as it runs.
    const isEarly =
      expected.verdict === 'failed' && /is null, and is used as/.test(response.errors?.[0].message);
    expect(isEarly ? 'failed' : verdictOf(response), context).toBe(expected.verdict);
    verdicts[expected.verdict]++;
    if (expected.verdict !== 'answered') continue;
    // As text, so that the order of keys counts.
    expect(JSON.stringify(response), context).toBe(JSON.stringify(expected.result));
    data = expected.data;
  }
  expect(await db.blogPosts.select()).toEqual(data.BlogPost);
  return verdicts;
}
