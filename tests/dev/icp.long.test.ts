// The real icp CLI. Every command names the environment `dev`, whose network is a server that this file starts.
import { randomBytes } from 'node:crypto';
import { appendFileSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'cistern-db/client';
import { LocalHost, testPrincipal } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { schema } from '../../example/schema.ts';
import { CONFIG_FILES } from '../../packages/cli/src/init/config-templates.ts';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { developmentIdentity } from '../../packages/dev/src/state/identity.ts';
import { emitModule } from '../../packages/linker/src/wasm/emit.ts';
import { parseModule } from '../../packages/linker/src/wasm/parse.ts';
import { buildExample } from '../support/build.ts';
import { cistern } from '../support/cli.ts';
import { ICP, icpIn } from '../support/ic-tools.ts';
import { watCanister } from '../support/wat.ts';
import { emailsOf, runDev } from './running-dev.ts';

describe.skipIf(!ICP)('the icp CLI', () => {
  // The module that the icp CLI deploys has the example's seeds, so the server's must have them too.
  beforeAll(() => cpSync('seeds', join(root, 'seeds'), { recursive: true }));
  const { root, dev, database, stop, start } = runDev();

  /** A project with the icp.yaml of `cistern init`, in which a copy of the example's module stands for the build. */
  async function projectOn(name, url, canisterId) {
    const home = join(root, name);
    mkdirSync(home);
    writeFileSync(join(home, 'db.wasm.gz'), (await buildExample()).gzipped);
    const manifest = join(home, 'icp.yaml');
    writeFileSync(
      manifest,
      CONFIG_FILES['icp.yaml'].replace(/npx .*/, () => 'cp db.wasm.gz "$ICP_WASM_OUTPUT_PATH"'),
    );
    appendFileSync(manifest, `networks: [{ name: dev, mode: connected, url: "${url}", root-key: fetch }]\n`);
    appendFileSync(manifest, 'environments: [{ name: dev, network: dev }]\n');

    const run = icpIn(home);
    const succeed = async (...args) => {
      const { code, stdout, stderr } = await run(...args);
      expect(code, stdout + stderr).toBe(0);
      return stdout;
    };
    await succeed('identity', 'import', 'dev', '--from-pem', dev.identity, '--storage', 'plaintext');
    await succeed('canister', 'link', 'db', canisterId, '-e', 'dev');
    const asDeveloper = ['-e', 'dev', '--identity', 'dev'];
    return {
      home,
      icp: (...args) => succeed(...args, ...asDeveloper),
      failure: async (...args) => {
        const { code, stderr } = await run(...args, '-e', 'dev');
        expect(code).not.toBe(0);
        return stderr;
      },
    };
  }

  test('deploys to an empty canister with no argument, upgrades with one, and installs a module that needs chunks', async () => {
    const host = new LocalHost();
    const developer = developmentIdentity(dev.identity);
    const canister = host.create({ sender: developer });
    await using server = await startDevServer(host);
    const { home, icp } = await projectOn('empty', server.url, canister.id.toText());

    await icp('deploy');
    const db = connect(schema, canister.transport(developer));
    await db.users.insert({ name: 'Ada', email: 'deployed@example.com' });
    expect(await emailsOf(db, 'Ada')).toContain('deployed@example.com');

    // The argument in dfx.json leaves the rights as they are, and the manual's gives them to another principal.
    const { init_arg: asNone } = JSON.parse(CONFIG_FILES['dfx.json']).canisters.db;
    await icp('deploy', 'db', '--args', asNone);
    expect(await db.acl.list()).toHaveLength(1);
    const other = testPrincipal('other');
    await icp('deploy', 'db', '--args', asNone.replace('vec {}', `vec { principal "${other}" }`));
    expect(await emailsOf(connect(schema, canister.transport(other)), 'Ada')).toContain(
      'deployed@example.com',
    );

    const customs = [
      { name: 'padding', bytes: randomBytes(2.5 * 2 ** 20) },
      { name: 'icp:public note', bytes: Uint8Array.of(7) },
    ];
    writeFileSync(join(home, 'large.wasm'), emitModule({ ...parseModule(watCanister('')), customs }));
    await icp('canister', 'install', 'db', '--wasm', 'large.wasm', '--mode', 'reinstall', '--yes');
    expect([canister.metadata('note'), canister.stableBytes, canister.status]).toEqual([
      Uint8Array.of(7),
      0,
      'running',
    ]);
  });

  test('upgrades, stops, starts, takes and loads a snapshot, and reinstalls, in `cistern dev`', async () => {
    const { home, icp, failure } = await projectOn('served', dev.url, dev.canisters.db);
    const db = await database();
    const add = (email) => db.users.insert({ name: 'Kim', email });
    await add('before@example.com');

    const open = await db.begin();
    expect(await failure('deploy', '--identity', 'anonymous')).toContain('Only the controllers');
    await icp('deploy');
    await expect(open.commit()).rejects.toThrow('before the canister was upgraded');
    expect(await emailsOf(db, 'Kim')).toEqual(['before@example.com']);

    await icp('canister', 'stop', 'db');
    await expect(emailsOf(db, 'Kim')).rejects.toMatchObject({ code: 'CANISTER_STOPPED' });
    expect(await icp('canister', 'status', 'db')).toMatch(/Status: Stopped.*Freezing threshold: 7_776_000/s);
    const [snapshot] = /\b[\da-f]{36}\b/.exec(await icp('canister', 'snapshot', 'create', 'db'));
    await icp('canister', 'start', 'db');
    await add('after@example.com');
    await icp('canister', 'stop', 'db');
    await icp('canister', 'snapshot', 'restore', 'db', snapshot);
    await icp('canister', 'start', 'db');
    expect(await emailsOf(db, 'Kim')).toEqual(['before@example.com']);

    // The commands find the canister through the files that the icp CLI has written.
    const status = await cistern(['status', '--json', '-e', 'dev', '--identity', dev.identity], {
      cwd: home,
    });
    const { daysOfCycles, daysUntilFrozen, daysAreEstimated } = JSON.parse(status.stdout);
    expect([daysOfCycles - daysUntilFrozen, daysAreEstimated]).toEqual([90, false]);

    await stop('SIGKILL');
    await start('--port', new URL(dev.url).port);
    expect(await emailsOf(await database(), 'Kim')).toEqual(['before@example.com']);
    await icp('deploy', '--mode', 'reinstall', '--yes');
    const counted = await cistern(['sql', '--json', "SELECT count(*) AS n FROM users WHERE name = 'Kim'"], {
      cwd: root,
    });
    expect(JSON.parse(counted.stdout)).toEqual([{ n: 0 }]);
  });
});
