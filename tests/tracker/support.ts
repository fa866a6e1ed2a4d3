import { join } from 'node:path';
import { Principal } from 'cistern-db';
import { connect, connectFunctions } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { beforeAll, beforeEach } from 'vitest';
import { addSampleData } from '../../example/tracker/demo/sample-data.ts';
import { localIdentity, SAMPLE_HANDLES } from '../../example/tracker/page/sign-in/local-keys.ts';
import { functions } from '../../example/tracker/src/functions.ts';
import { schema } from '../../example/tracker/src/schema.ts';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { buildFixture } from '../support/build.ts';

const inTracker = (path) => join(PACKAGE_ROOT, 'example/tracker', path);

/**
 * The built tracker, which has the sample data afresh in each test. Team 1 has the admin otter, and the members heron
 * and newt. Team 2 has only heron, its admin. Stray is in neither. `as` holds their clients, `api` their functions, and
 * `ids` their principals.
 */
export function useTracker() {
  const host = new LocalHost();
  const [as, api, ids] = [{}, {}, {}];
  let canister, snapshot;

  beforeAll(async () => {
    const { wasm } = await buildFixture('.', {
      entry: inTracker('src/db.ts'),
      migrations: inTracker('migrations'),
    });
    ids.operator = testPrincipal('operator');
    ids.anonymous = Principal.anonymous();
    for (const handle of SAMPLE_HANDLES)
      ids[handle] = Principal.fromText((await localIdentity(handle)).getPrincipal().toText());
    canister = host.install(wasm, { arg: initArg([ids.operator]) });
    for (const [name, id] of Object.entries(ids)) {
      as[name] = connect(schema, canister.transport(id));
      api[name] = connectFunctions(functions, canister.transport(id));
    }
    await addSampleData(as.operator);
    await as.stray.users.insert({ name: 'stray', email: 'stray@example.com' });
    snapshot = canister.takeSnapshot();
  });
  beforeEach(() => canister.loadSnapshot(snapshot));

  return { host, as, api, ids };
}

/** What a call gives, or else the reason of its refusal or the code of its error. */
export const outcome = (call) => call.catch((error) => error.reason ?? error.code ?? Promise.reject(error));
