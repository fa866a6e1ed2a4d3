export const SCHEMA = `import { Column, defineSchema, email, HasMany, maxLength, now, Sanitize, Table, trim, Validate } from 'cistern-db';
import type { Generated, Many } from 'cistern-db';

@Table('users')
export class User {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Sanitize(trim) @Validate(maxLength(100)) @Column.text() name!: string;
  @Validate(email()) @Column.text({ unique: true }) email!: string;
  @Column.dateTime({ default: now }) created_at!: Generated<Date>;
  @HasMany(() => Post, 'author_id') posts!: Many<Post>;
}

@Table('posts')
export class Post {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Validate(maxLength(200)) @Column.text() title!: string;
  @Column.uint32({ references: () => User, index: true }) author_id!: number;
}

export const schema = defineSchema({ User, Post });
`;

export const ENTRY = `import { databaseCanister } from 'cistern-db/canister';
import { schema } from './schema.ts';

export default databaseCanister({
  schema,
  // Anyone can make a principal. These limit what callers with no grant can cost, once a table is open to them.
  budgets: { writesPerMinute: 120, cyclesPerHour: 100e9, databaseBytes: 1e9, reserveCycles: 200e9 },
});
`;

export const SEED = `import type { EmbeddedDatabase } from 'cistern-db/canister';
import type { schema } from '../src/schema.ts';

export default function seed(db: EmbeddedDatabase<typeof schema>): void {
  db.users.insert({ name: 'Admin', email: 'admin@example.com' });
}
`;

export const TEST = `import { connect } from 'cistern-db/client';
import { startTestIc, testPrincipal } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { schema } from '../src/schema.ts';

const writer = testPrincipal('writer');

test('rows outlast an upgrade', async () => {
  await using ic = await startTestIc();
  const canister = await ic.installDatabase('build/db.wasm.gz', { allowed: [writer] });
  const db = connect(schema, canister.transport(writer));

  await db.posts.insert({ title: 'Hello', author_id: 1 });
  await canister.upgrade();

  const users = await db.users.select({ with: { posts: true } });
  expect(users).toMatchObject([{ name: 'Admin', posts: [{ title: 'Hello' }] }]);
});

test('a stranger is refused', async () => {
  await using ic = await startTestIc();
  const canister = await ic.installDatabase('build/db.wasm.gz', { allowed: [writer] });
  const db = connect(schema, canister.transport(testPrincipal('stranger')));

  await expect(db.users.select()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});
`;
