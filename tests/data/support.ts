import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { afterAll, expect, vi } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { devFiles } from '../../packages/dev/src/server-file.ts';
import { developmentIdentity } from '../../packages/dev/src/state/identity.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { TERMINAL } from '../../packages/cli/src/terminal.ts';
import { runCistern } from '../../packages/cli/src/program.ts';
import { Messenger } from '../../packages/client/src/calls/messenger.ts';
import { schema } from '../fixtures/data/schema.ts';
import { buildFixture, fixtureFolder } from '../support/build.ts';

export const alice = testPrincipal('alice');

export const migrationTexts = () => ({
  '001_schema.sql': generateMigration(schema, []).sql,
  '002_lower_case.sql': 'UPDATE people SET email = lower(email); CREATE INDEX people_born ON people (born);',
});

export const buildData = () => buildFixture('data', { migrations: migrationTexts() });

/** Makes a new project the working folder, for the rest of the test file. */
export function enterProject(settings = { schema: join(fixtureFolder('data'), 'schema.ts') }) {
  const [before, root] = [process.cwd(), realpathSync(mkdtempSync(join(tmpdir(), 'cistern-data-')))];
  writeFileSync(join(root, 'package.json'), JSON.stringify({ cistern: settings }));
  process.chdir(root);
  afterAll(() => {
    process.chdir(before);
    rmSync(root, { recursive: true });
  });
  return root;
}

/** The fixture in a new host, with full rights for alice. */
export async function startData() {
  const { wasm } = await buildData();
  const host = new LocalHost();
  const canister = host.install(wasm, { arg: initArg([alice]) });
  const as = (sender) => connect(schema, canister.transport(sender));
  /** As the commands have it. `before(method, kind)` and `after(method, reply, kind)` can get in the way of a call. */
  const connection = ({
    sender = alice,
    before = () => undefined,
    after = (_method, reply) => reply,
  } = {}) => {
    const transport = canister.transport(sender);
    const through = (kind) => async (method, arg) => {
      await before(method, kind);
      return after(method, await transport[kind](method, arg), kind);
    };
    return {
      name: 'db',
      dialog: TERMINAL,
      messenger: new Messenger({ query: through('query'), update: through('update') }, 3, false),
    };
  };
  return { wasm, host, canister, as, db: as(alice), connection };
}

/** Gives the table `files` rows of 400,000 bytes, all of them `byte`, which is in hex. */
export const fillFiles = (db, byte, count) =>
  db.sql.execute`WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < ${count})
    REPLACE INTO files (id, bytes) SELECT id, unhex(replace(hex(zeroblob(400000)), '00', ${byte})) FROM n`;

/** The principal that the project's commands call as. */
export function developerOf(root) {
  const files = devFiles(root);
  mkdirSync(files.folder, { recursive: true });
  return developmentIdentity(files.identity);
}

/** Serves a host on loopback, where the project's commands find it as they do `cistern dev`. `canisters` has ids by name. */
export async function serveHost(root, host, canisters) {
  const files = devFiles(root);
  const server = await startDevServer(host);
  const rootKey = Buffer.from(server.rootKey).toString('hex');
  writeFileSync(
    files.server,
    JSON.stringify({ url: server.url, rootKey, identity: files.identity, canisters, pid: process.pid }),
  );
  return { server, rootKey };
}

/** Serves a module as the project's `db`, with full rights for its developer. */
export async function serve(root, wasm) {
  const developer = developerOf(root);
  const host = new LocalHost({ time: new Date() });
  const canister = host.install(wasm, { arg: initArg([developer]) });
  return { host, canister, developer, ...(await serveHost(root, host, { db: canister.id.toText() })) };
}

/** What `work` prints, with `input` on a standard input that is no terminal, unless `isTTY`. */
export async function captured(work, { input = '', isTTY = false } = {}) {
  const output = { stdout: '', stderr: '' };
  const into = (stream, end) => (text) => {
    output[stream] += text + end;
    return true;
  };
  const spies = [
    vi.spyOn(process.stdout, 'write').mockImplementation(into('stdout', '')),
    vi.spyOn(process.stderr, 'write').mockImplementation(into('stderr', '')),
    vi.spyOn(console, 'log').mockImplementation(into('stdout', '\n')),
    vi.spyOn(console, 'error').mockImplementation(into('stderr', '\n')),
    vi.spyOn(process, 'stdin', 'get').mockReturnValue(Object.assign(Readable.from([input]), { isTTY })),
  ];
  try {
    const result = await work();
    return { result, ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

/** What `work` gives, with nothing printed. */
export const quietly = async (work) => (await captured(work)).result;

/** Runs the `cistern` command in this process. */
export async function cistern(args, options = {}) {
  const { result, ...output } = await captured(() => runCistern(args), options);
  return { code: result, ...output };
}

export async function succeeds(...args) {
  const result = await cistern(args);
  expect(result.code, result.stderr).toBe(0);
  return result;
}

/** Gives the standard error of a command that must fail. */
export async function fails(...args) {
  const result = await cistern(args);
  expect(result.code).toBe(1);
  return result.stderr;
}

/** Throws, as a lost connection does, from the call of `method` after the first `passed` on. */
export function cutAfter(method, passed) {
  let isCut = false;
  return (called) => {
    isCut ||= called === method && passed-- <= 0;
    if (isCut) throw new Error('connection reset');
  };
}
