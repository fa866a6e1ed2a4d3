// Compiled by tests/schema/types.long.test.ts, and never run.
import { defineFunctions, isRefusal, type Principal } from 'cistern-db';
import { implement } from 'cistern-db/canister';
import { connectFunctions, type Transport } from 'cistern-db/client';
import { expectTypeOf } from 'vitest';
import * as z from 'zod';
import { functions } from '../fixtures/functions/functions.ts';
import { schema } from '../fixtures/functions/schema.ts';

export async function callers(transport: Transport, error: unknown) {
  const api = connectFunctions(functions, transport);
  expectTypeOf(await api.whoAndWhen()).toEqualTypeOf<[Principal, Date]>();
  expectTypeOf(await api.myNotes()).toEqualTypeOf<{ text: string }[]>();
  await api.greet({ name: 'times has a default' });
  // @ts-expect-error The input is required.
  await api.greet();
  // @ts-expect-error A query takes no key.
  await api.greet({ name: '' }, { idempotencyKey: 'k' });
  if (isRefusal(error, titles.f, 'NO')) expectTypeOf(error.details).toEqualTypeOf<{ why: string }>();
  if (isRefusal(error, functions.fail, 'TOO_SOON'))
    expectTypeOf(error.details).toEqualTypeOf<{ next: Date }>();
  // @ts-expect-error It has no such refusal.
  isRefusal(error, functions.fail, 'TOO_LATE');
}

// @ts-expect-error There is no such option.
defineFunctions(schema, { f: { kind: 'query', alow: 'anyone' } });

const titles = defineFunctions(schema, {
  f: {
    kind: 'query',
    input: z.object({ id: z.int().default(1) }),
    output: z.array(z.object({ title: z.string() })),
    refusals: { NO: z.object({ why: z.string() }) },
  },
});

implement(titles, {
  f({ input, refusal }) {
    expectTypeOf(input).toEqualTypeOf<{ id: number }>();
    // @ts-expect-error It needs its details.
    throw refusal('NO', 'No.');
  },
});
// @ts-expect-error Authors have no title.
implement(titles, { f: ({ db }) => db.authors.select() });
// @ts-expect-error Nor when deferred.
implement(titles, { f: ({ db }) => db.defer((b) => b.authors.select()) });
// @ts-expect-error Nor in a fixed read.
implement(titles, { f: { read: (b) => b.authors.select() } });
// @ts-expect-error A title is not a number.
implement(titles, { f: { read: (b, { input }) => b.posts.select({ where: { title: input.id } }) } });
// @ts-expect-error A body cannot await.
implement(titles, { f: async () => [] });
// @ts-expect-error Each function needs a body.
implement(titles, {});
