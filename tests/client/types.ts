// Compiled by tests/schema/types.long.test.ts, and never run.
import { connect, type Client, type Transaction, type Transport } from 'cistern-db/client';
import { schema } from '../../example/schema.ts';
import { exactly } from '../schema/types/exact.ts';

declare const transport: Transport;
const db: Client<typeof schema> = connect(schema, transport);
const nameOf = async (tx: Transaction<typeof schema>) => (await tx.users.get(1))?.name;

exactly<string | undefined>()(await db.transaction(nameOf));
exactly<[number, { title: string } | null]>()(
  await db.consensus.batch((b) => [b.users.count(), b.posts.get(1, { columns: ['title'] })]),
);
for await (const post of db.posts.iterate({ columns: ['id'], with: { author: { columns: ['name'] } } })) {
  exactly<{ id: number; author: { name: string } }>()(post);
}

// @ts-expect-error A row needs its email.
await db.users.insertInChunks([{ name: 'a' }]);
// @ts-expect-error Iteration has a page size, and no limit.
db.users.iterate({ limit: 5 });
// @ts-expect-error Only a handle is committed by hand.
await db.transaction((tx) => tx.commit());
// @ts-expect-error A batch takes calls on its own argument.
await db.batch(() => [db.users.count()]);
