import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { schema } from '../../example/schema.ts';
import { buildExample } from '../support/build.ts';
import { watCanister } from '../support/wat.ts';

/** In a process of its own, since the compiler takes over the process's handling of errors. */
function compileSample() {
  const script = `
    const motoko = require('motoko');
    motoko.loadPackage(require('motoko/packages/latest/core.json'));
    motoko.write('main.mo', require('node:fs').readFileSync(0, 'utf8'));
    process.stdout.write(motoko.wasm('main.mo', 'ic').wasm);`;
  const [, input] = /^```motoko\n(.*?)^```/ms.exec(readFileSync('docs/candid.md', 'utf8'));
  return execFileSync(process.execPath, ['--input-type=commonjs', '-e', script], { input });
}

test("the manual's Motoko sample writes to the example's database, and outlasts an upgrade", async () => {
  const wasm = compileSample();
  const host = new LocalHost();
  const admin = testPrincipal('admin');
  const database = host.install((await buildExample()).wasm, { arg: initArg([admin]) });
  const db = connect(schema, database.transport(admin));
  const arg = IDL.encode([IDL.Principal], [database.id]);
  const signup = host.install(wasm, { arg });
  const addUser = (...values) => {
    const { reply } = signup.update('addUser', IDL.encode([IDL.Text, IDL.Text], values));
    return IDL.decode([IDL.Opt(IDL.Nat)], reply)[0];
  };

  expect(addUser('No rights', 'none@example.com')).toEqual([]);
  await db.acl.add(signup.id);
  expect(addUser(' Zoë ', 'zoe@example.com')).toEqual([1n]);
  expect(addUser('Bad', 'not an address')).toEqual([]);

  expect(() => signup.upgrade(watCanister(''))).toThrow('keeps its state in the heap');
  signup.upgrade(wasm, { arg });
  expect(addUser('Ada', 'ada@example.com')).toEqual([2n]);
  const users = await db.users.select({ orderBy: { id: 'desc' }, limit: 2 });
  expect(users.map(({ name }) => name)).toEqual(['Ada', 'Zoë']);
});
