import { createHash, generateKeyPairSync } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { Principal } from '@dfinity/principal';
import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { devFiles } from '../../packages/dev/src/server-file.ts';
import { loadIdentity } from '../../packages/cli/src/remote/identity.ts';
import { resolveTarget } from '../../packages/cli/src/remote/target.ts';
import { schema } from '../fixtures/data/schema.ts';
import { buildData, cistern, enterProject, serve, succeeds } from './support.ts';

const root = enterProject();
let server, canister, developer, rootKey, db;
beforeAll(async () => {
  ({ server, canister, developer, rootKey } = await serve(root, (await buildData()).wasm));
  db = connect(schema, canister.transport(developer));
});
afterAll(() => server.close());

const output = async (...args) => (await succeeds(...args)).stdout;

test('sql prints a table or JSON, in which no value can steer the terminal', async () => {
  const steering = '\x1b[2J\u009b\u202e\n';
  const written = await cistern([
    'sql',
    'WITH v AS (SELECT ?) INSERT INTO people (full_name) SELECT * FROM v',
    steering,
  ]);
  expect(written).toEqual({ code: 0, stdout: '', stderr: '1 row changed\n' });
  expect(await output('sql', 'SELECT id, born, full_name FROM people')).toBe(
    'id  born  full_name\n--  ----  -----------------------\n1   NULL  Seeded\n2   NULL  \\u001b[2J\\u009b\\u202e\\n\n',
  );
  const json = await output(
    'sql',
    '--json',
    "SELECT id, 9007199254740993 AS id, x'00ff' AS b, full_name FROM people WHERE id = 2",
  );
  expect(json).toMatch(/^[ -~\n]*$/);
  expect(JSON.parse(json)).toEqual([{ id: 2, 'id:2': '9007199254740993', b: '0x00ff', full_name: steering }]);
  const failed = await cistern(['sql', 'SELECT * FROM "\x1b[2J"']);
  expect(failed.code).toBe(1);
  expect(failed.stderr).toMatch(/^error: [ -~]*\\u001b[ -~]*\n$/);
});

test('sql binds a number as a number, and keeps the spelling of every value', async () => {
  const values = ['5', '-2.5', '9223372036854775807', '007', '1.50', '1e3', '0.00001', '9223372036854775808'];
  const sql = `SELECT 10 < column1 AS above, CAST(column1 AS TEXT) AS text FROM (VALUES ${values.map(() => '(?)')})`;
  const rows = JSON.parse(await output('sql', '--json', '--', sql, ...values));
  expect(rows.map(({ text }) => text)).toEqual(values);
  expect(rows.slice(0, 3).map(({ above }) => above)).toEqual([0, 0, 1]);
  expect(await output('sql', '.tables')).toContain('files    id, person_id, bytes');
});

test('sql stops a script at its first error, and a shell goes on', async () => {
  const input = "SELECT 'a;\nb' AS one; -- ;\nSELECT nonsense;\n.tables\nDELETE FROM people";
  const script = await cistern(['sql'], { input });
  expect(script).toMatchObject({ code: 1, stdout: 'one\n-----\na;\\nb\n' });
  expect(script.stderr).toContain('ends on line 3');
  const shell = await cistern(['sql'], { input, isTTY: true });
  expect(shell.code).toBe(0);
  expect(shell.stdout).toContain('files    id, person_id, bytes');
  expect(await db.people.count()).toBe(2);
});

test('sql takes and prints principals and UUIDs as their text', async () => {
  const [who, token] = [testPrincipal('holder').toText(), '0a0b0c0d-0000-0000-0000-00000000ffff'];
  const rows = async (...args) => JSON.parse(await output('sql', '--json', ...args));
  const insert = `INSERT INTO samples (id, words, holder, token) VALUES (1, ?1, ?1, '${token}'), (2, ?, 'aaaaa-aa', NULL)`;
  expect(await rows(`${insert} RETURNING holder`, who, 'x')).toEqual([
    { holder: who },
    { holder: 'aaaaa-aa' },
  ]);
  await output('sql', `UPDATE samples SET bytes = holder WHERE holder = ?`, 'aaaaa-aa');
  const stored = await db.samples.get(1);
  expect([stored.words, stored.holder.toText(), stored.token]).toEqual([who, who, token]);

  expect(
    await rows('SELECT id, s.holder AS "by", token FROM samples s WHERE s.holder IN (?) AND words = ?1', who),
  ).toEqual([{ id: 1, by: who, token }]);
  expect(await rows(`SELECT id FROM samples WHERE '${token.toUpperCase()}' = token`)).toEqual([{ id: 1 }]);
  expect(await rows('SELECT bytes, holder FROM samples WHERE id = 2')).toEqual([
    { bytes: '0x', holder: 'aaaaa-aa' },
  ]);
  expect(await rows('--raw', "SELECT holder FROM samples WHERE id = 2 AND holder <> 'aaaaa-aa'")).toEqual([
    { holder: '0x' },
  ]);
  expect((await cistern(['sql', "UPDATE samples SET holder = 'aaaab-aa'"])).stderr).toContain('mistyped');
  const unplaced = await cistern(['sql', "SELECT 1 FROM samples WHERE ifnull(holder, 0) = '2vxsx-fae'"]);
  expect(unplaced.stderr).toContain("As a principal, it is unhex('04')");
});

test("sql shows an operator the schema's SQL, and others their columns", async () => {
  expect(await output('sql', '.schema')).toMatch(/CREATE TABLE "?files/);
  const people = await output('sql', '.schema People');
  expect(people).toContain('CREATE INDEX people_born ON people (born);\n');
  expect(people).not.toContain('files');
  expect(await output('sql', '.schema', '--identity', 'anonymous')).toMatch(
    /^people +type\n.*\nid +uint32, primary key\n/,
  );
  expect((await cistern(['sql', '.schema pets'])).stderr).toContain('There is no table pets');
});

test('acl changes, lists and logs grants', async () => {
  const bob = testPrincipal('bob').toText();
  expect((await cistern(['acl', 'grant', bob, 'read:files', 'operate'])).stderr).toContain(
    'are now: operate read:files',
  );
  await output('acl', 'revoke', bob, 'operate');
  expect(JSON.parse(await output('acl', 'list', '--json'))).toContainEqual({
    principal: bob,
    grants: [{ table: 'files', right: 'read' }],
  });
  expect(await output('acl', 'explain')).toContain(`  ${bob} has a grant to read any row.\n`);
  expect(await output('acl', 'log')).toMatch(new RegExp(`-operate +${bob} +${developer.toText()}\n$`));
  expect(await cistern(['acl', 'remove', developer.toText()])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('last manager'),
  });
  expect((await cistern(['acl', 'grant', bob, 'read:'])).code).toBe(2);
});

test('status tells of size, rows, migrations, transactions, cycles and memory', async () => {
  const open = await db.begin();
  const text = await output('status');
  for (const line of [
    /^database +[\d.]+ KiB/m,
    /^open transactions +1;/m,
    /^cycles +[\d,]+$/m,
    /^days of cycles +about [\d,]+ with no calls; it freezes after [\d,]+ \(only a controller/m,
    /^engine heap/m,
    /^people +2$/m,
    /^002_lower_case.sql +20/m,
  ]) {
    expect(text).toMatch(line);
  }
  await open.rollback();
  expect(JSON.parse(await output('status', '--json'))).toMatchObject({
    rows: { people: 2 },
    seeds: [{ name: '001_founder.ts' }],
  });
});

test("status gives a controller the network's own days of cycles, and warns when few are left", async () => {
  const { controllers, cycles } = canister;
  const days = async () => {
    const { stdout, stderr } = await cistern(['status', '--json']);
    return { ...JSON.parse(stdout), stderr };
  };
  const estimated = await days();
  canister.controllers = [developer];
  const exact = await days();
  expect([estimated.daysAreEstimated, exact.daysAreEstimated, exact.stderr]).toEqual([true, false, '']);
  expect(estimated.daysOfCycles / exact.daysOfCycles).toBeCloseTo(1, 0.5);
  canister.cycles = (cycles * 101n) / BigInt(2 * exact.daysOfCycles);
  expect(await days()).toMatchObject({
    daysOfCycles: 50,
    daysUntilFrozen: 20,
    stderr: expect.stringContaining('loses its data'),
  });
  Object.assign(canister, { controllers, cycles });
});

test('backup and restore ask before they replace anything', async () => {
  writeFileSync('db.sqlite', 'precious');
  expect(await cistern(['backup', 'db.sqlite'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--force'),
  });
  expect(readFileSync('db.sqlite', 'utf8')).toBe('precious');
  expect((await cistern(['restore', 'db.sqlite', '--yes'])).stderr).toBe(
    'error: db.sqlite is not an SQLite database.\n',
  );
  const printed = await output('backup', 'db.sqlite', '--force');
  expect(printed).toBe(
    `${createHash('sha256').update(readFileSync('db.sqlite')).digest('hex')}  db.sqlite\n`,
  );

  await db.people.delete({ all: true });
  expect(await cistern(['restore', 'db.sqlite'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--yes'),
  });
  expect((await cistern(['restore', 'db.sqlite'], { input: '\n', isTTY: true })).stderr).toContain(
    'Cancelled',
  );
  writeFileSync('db.sqlite-wal', 'more');
  expect((await cistern(['restore', 'db.sqlite', '--yes'])).stderr).toContain('VACUUM INTO');
  rmSync('db.sqlite-wal');
  expect(await db.people.count()).toBe(0);
  expect((await cistern(['restore', 'db.sqlite'], { input: 'y\n', isTTY: true })).code).toBe(0);
  expect(await db.people.count()).toBe(2);
});

test('import and export move rows through files, and say what stops them', async () => {
  writeFileSync('files.csv', 'Id;Bytes\n1;0xCAFE\n');
  expect((await cistern(['import', 'files', 'files.csv'])).stderr).toBe('Imported 1 row into files.\n');
  expect(await output('export', 'files')).toBe('id,person_id,bytes\r\n1,,0xcafe\r\n');
  await output('export', 'files', 'files.jsonl');
  expect(readFileSync('files.jsonl', 'utf8')).toBe('{"id":1,"person_id":null,"bytes":"0xcafe"}\n');
  expect((await cistern(['export', 'files', 'files.xlsx'])).stderr).toContain('An export is CSV');
  expect((await cistern(['import', 'files', 'files.csv'])).stderr).toContain(
    'line 2: files already has a row with this key. Pass --on-conflict',
  );
  const anonymous = await cistern(['export', 'files', '--identity', 'anonymous']);
  expect(anonymous.stderr).toBe('error: There is no table files that you may use. There are: people.\n');
});

test.each([
  ['ed25519', undefined, 'pkcs8'],
  ['ec', 'secp256k1', 'sec1'],
  ['ec', 'prime256v1', 'pkcs8'],
])('a key of %s %s signs calls to a URL', async (type, namedCurve, form) => {
  const { privateKey, publicKey } = generateKeyPairSync(type, { namedCurve });
  const parameters =
    form === 'sec1' ? '-----BEGIN EC PARAMETERS-----\nBgUrgQQACg==\n-----END EC PARAMETERS-----\n' : '';
  writeFileSync('key.pem', parameters + privateKey.export({ type: form, format: 'pem' }));
  const principal = Principal.selfAuthenticating(publicKey.export({ type: 'spki', format: 'der' }));
  await db.acl.grant(principal, ['insert']);
  const target = ['--url', server.url, '--canister', canister.id.toText(), '--identity', 'key.pem'];
  expect(JSON.parse(await output('acl', 'whoami', '--json', ...target))).toMatchObject({
    principal: principal.toText(),
    grants: ['insert'],
  });
});

test("reads dfx's form of an Ed25519 key, and explains an encrypted one", async () => {
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  const { d, x } = privateKey.export({ format: 'jwk' });
  const hex = (text) => Buffer.from(text, 'base64url').toString('hex');
  const der = Buffer.from(`3053020101300506032b657004220420${hex(d)}a123032100${hex(x)}`, 'hex');
  writeFileSync(
    'key.pem',
    `-----BEGIN PRIVATE KEY-----\n${der.toString('base64')}\n-----END PRIVATE KEY-----\n`,
  );
  const expected = Principal.selfAuthenticating(publicKey.export({ type: 'spki', format: 'der' }));
  expect((await loadIdentity('key.pem')).getPrincipal().toText()).toBe(expected.toText());
  writeFileSync(
    'key.pem',
    privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'secret' }),
  );
  await expect(loadIdentity('key.pem')).rejects.toThrow('is encrypted');
});

test("a root key that is not the network's stops a write before it is sent", async () => {
  const refused = await cistern(['sql', 'DELETE FROM files', '--root-key', 'mainnet']);
  expect(refused.stderr).toMatch(/^error: The answers of .* cannot be verified.*\n$/);
  expect(await output('sql', 'SELECT id FROM files', '--root-key', rootKey)).toBe('id\n--\n1\n');
});

test('a server that has gone is one line of error', async () => {
  await server.close();
  expect(await cistern(['status'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: .*no answer.*\n$/),
  });
});

// These only resolve options: they make no call.
test('a root key is fetched only from loopback, or when asked for', () => {
  const keyFor = (url, rootKey) =>
    resolveTarget({ url, rootKey, canister: 'aaaaa-aa', identity: 'anonymous' }).rootKey;
  expect(['http://127.0.0.1:1', 'http://localhost', 'http://[::1]'].map((url) => keyFor(url))).toEqual([
    'fetch',
    'fetch',
    'fetch',
  ]);
  expect(
    ['https://ic.test', 'http://127.0.0.1.test', 'http://localhost@ic.test'].map((url) => keyFor(url)),
  ).toEqual(['mainnet', 'mainnet', 'mainnet']);
  expect(keyFor('https://ic.test', 'fetch')).toBe('fetch');
});

test('no network is assumed, and the development key is not lent to another', () => {
  expect(() => resolveTarget({ url: server.url, canister: 'aaaaa-aa' })).toThrow('--identity');
  rmSync(devFiles(root).server);
  expect(() => resolveTarget({ canister: 'aaaaa-aa', identity: 'anonymous' })).toThrow(
    'No development server',
  );
});
