import type { Principal } from 'cistern-db';
import { connect, type Transport } from 'cistern-db/client';
import { schema as keys } from '../../fixtures/keys/schema.ts';
import { schema } from '../../fixtures/teams/schema.ts';
import { exactly } from './exact.ts';

declare const transport: Transport;
declare const author: Principal;
const db = connect(schema, transport);

await db.teams.insert({
  name: 'x',
  issues: [{ title: 'x', author, labels: { connect: ['bug', { name: 'fun' }] } }],
});
await db.issues.insertMany([{ title: 'x', author, team: { name: 'x' }, labels: [{ name: 'x' }] }]);
// @ts-expect-error: no such column in a nested row
await db.teams.insert({ name: 'x', issues: [{ titel: 'x' }] });
// @ts-expect-error: a list of children
await db.teams.insert({ name: 'x', issues: { title: 'x' } });
// @ts-expect-error: with no new parent, the key is required
await db.issues.insert({ title: 'x', author });

const [team, moved] = await db.batch((b) => {
  const made = b.teams.insert({ name: 'x' });
  // @ts-expect-error: no such column
  made.ref('title');
  // @ts-expect-error: a name is no key
  b.issues.insert({ title: 'x', author, team_id: made.ref('name') });
  return [made, b.issues.update({ where: { team_id: made.ref('id') }, set: { title: made.ref('name') } })];
});
exactly<string>()(team.name);
exactly<number>()(moved);

const order = await db.orders.upsert({ id: 1 }, { increment: { quantity: 1 }, returning: ['total'] });
exactly<{ total: number }>()(order);
// @ts-expect-error: a plain upsert needs the whole row
await db.orders.upsert({ id: 1 });
const { items } = connect(keys, transport);
await items.update({ all: true, append: { bytes: new Uint8Array() } });
// @ts-expect-error: only a blob is appended to
await items.update({ all: true, append: { code: new Uint8Array() } });
