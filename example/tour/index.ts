// What `npm start` shows: the built canisters, at work in the local host.
import { readFileSync } from 'node:fs';
import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { findProject } from '../../packages/toolchain/src/project.ts';
import { schema } from '../schema.ts';
import { Narrator } from './narrator.ts';
import { buildNextRelease } from './next-release.ts';

const project = findProject();
const [dbWasm, appWasm] = project.canisters.map(({ wasmFile }) => readFileSync(wasmFile)) as [Buffer, Buffer];
const nextRelease = await buildNextRelease(project);

const [admin, visitor, stranger] = [
  testPrincipal('admin'),
  testPrincipal('visitor'),
  testPrincipal('stranger'),
];
const host = new LocalHost();
const [canister, app] = [host.create(), host.create()];
const tour = new Narrator();
const db = connect(schema, tour.transport(canister, admin));

console.log('\nThe example in the local host (not a replica), with page charges off.\n');

await tour.step('Install db', () => {
  tour.metered(() => canister.install(dbWasm, { arg: initArg([admin, app.id]) }));
  return canister.logs.map(({ message }) => message).join('; ');
});

await tour.step('Select the seeded users', async () => {
  const users = await db.users.select();
  return users.map(({ id, name }) => `${id}: ${name}`).join(', ');
});

let id = 0;
await tour.step('Insert a user named "  New User "', async () => {
  const user = await db.users.insert({ name: '  New User ', email: 'new@example.com' });
  id = user.id;
  return JSON.stringify(user);
});

await tour.step('Select it by key', async () => JSON.stringify(await db.users.get(id)));

await tour.step('Update its email', async () => {
  const count = await db.users.update({ where: { id }, set: { email: 'changed@example.com' } });
  return `${count} row changed`;
});

await tour.step('Select a user with its posts', async () => {
  const user = await db.users.first({ columns: ['name'], with: { posts: { columns: ['title'], limit: 2 } } });
  return JSON.stringify(user);
});

await tour.refusal('Insert a bad email', () => db.users.insert({ name: 'Typo', email: 'nowhere' }));

await tour.refusal('Select as a stranger', () =>
  connect(schema, tour.transport(canister, stranger)).users.select(),
);

await tour.step('Upgrade, with a new migration', async () => {
  const before = await db.users.count();
  tour.metered(() => canister.upgrade(nextRelease, { arg: upgradeArg() }));
  const { migrations } = await db.migrationStatus();
  return `${before} users before, ${await db.users.count()} after; ${migrations.map(({ name }) => name).join(', ')}`;
});

console.log("\nThe app canister, which calls db through the client. The counts are app's own.\n");
app.install(appWasm, { arg: IDL.encode([IDL.Principal], [canister.id]) });

function callApp(
  mode: 'query' | 'update',
  method: string,
  signature: IDL.FuncClass,
  ...args: unknown[]
): unknown {
  const arg = IDL.encode(signature.argTypes, args);
  const { reply } = tour.metered(() => app[mode](method, arg, { sender: visitor }));
  const [result] = IDL.decode(signature.retTypes, new Uint8Array(reply)) as [{ Ok: unknown }];
  return result.Ok;
}

const returning = (ok: IDL.Type): [IDL.Type] => [IDL.Variant({ Ok: ok })];
const CREATE = IDL.Func([IDL.Text, IDL.Text], returning(IDL.Nat32));
const SEARCH = IDL.Func([IDL.Text], returning(IDL.Vec(IDL.Record({ name: IDL.Text, bio: IDL.Text }))));
const TRANSFER = IDL.Func([IDL.Nat32, IDL.Nat32, IDL.Nat64], returning(IDL.Nat64));

let [gardener, baker] = [0, 0];
await tour.step('Create two profiles', () => {
  gardener = callApp('update', 'create_profile', CREATE, 'Gardener', 'Collects rain water') as number;
  baker = callApp('update', 'create_profile', CREATE, 'Baker', 'Up before dawn') as number;
  return `ids ${gardener} and ${baker}`;
});

await tour.step('Search them for "rain"', () =>
  JSON.stringify(callApp('query', 'search_profiles', SEARCH, 'rain')),
);

await db.profiles.update({ where: { id: gardener }, set: { balance: 100n } });
await tour.step('Transfer 30 of 100, in a transaction', () => {
  return `${String(callApp('update', 'transfer', TRANSFER, gardener, baker, 30n))} left`;
});
