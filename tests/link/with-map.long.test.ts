import { IDL } from '@dfinity/candid';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { buildFixture } from '../support/build.ts';
import { run } from '../support/cli.ts';
import { IC_WASM } from '../support/ic-tools.ts';
import { databaseIn, layoutOf, plainRows } from '../support/stable-memory.ts';

const { wasm, did } = await buildFixture('with-map');
const Blob = IDL.Vec(IDL.Nat8);

test('a StableBTreeMap and the database keep their entries while both grow, and across an upgrade', () => {
  const sender = testPrincipal('alice');
  const canister = new LocalHost({ pageCharges: false }).install(wasm, { arg: initArg([sender]) });
  const chunk = (id) => Buffer.alloc(700_000, `chunk ${id} `);
  const store = (id) => canister.update('store', IDL.encode([IDL.Nat32, Blob], [id, chunk(id)]), { sender });
  const ids = Array.from({ length: 16 }, (_, id) => id);

  ids.slice(0, 8).forEach(store);
  const upgrade = canister.upgrade(wasm, { arg: upgradeArg() });
  ids.slice(8).forEach(store);

  const rows = plainRows(databaseIn(canister), 'SELECT data FROM chunks ORDER BY id');
  for (const id of ids) {
    const [fromMap] = IDL.decode([Blob], canister.query('fromMap', IDL.encode([IDL.Nat32], [id])).reply);
    expect([chunk(id).equals(fromMap), chunk(id).equals(rows[id][0])]).toEqual([true, true]);
  }
  // Each has had to grow past memory that the other took.
  const scattered = ({ extents }) => extents.at(-1) - extents[0] >= extents.length;
  expect(Object.values(layoutOf(canister).regions).filter(scattered).length).toBeGreaterThanOrEqual(2);
  expect(upgrade.instructions).toBeLessThan(3_000_000_000);
  expect(Buffer.from(canister.metadata('candid:service')).toString()).toBe(did);
});

test('no upgrade lets one kind of canister overwrite the stable memory of the other', async () => {
  const plain = (await buildFixture('plain')).wasm;
  const host = new LocalHost();
  const sender = testPrincipal('alice');
  const database = host.install(wasm, { arg: initArg([sender]) });
  database.update('store', IDL.encode([IDL.Nat32, Blob], [1, [7]]), { sender });
  expect(() => database.upgrade(plain)).toThrow('This canister holds a Cistern database');
  expect(plainRows(databaseIn(database), 'SELECT id FROM chunks')).toEqual([[1]]);

  const application = host.install(plain);
  application.upgrade(plain);
  expect(() => application.upgrade(wasm, { arg: initArg([sender]) })).toThrow(/stable memory/i);
  expect(Buffer.from(application.readStable(0, 3)).toString()).toBe('MGR');
});

describe.skipIf(!IC_WASM)('ic-wasm', () => {
  const folder = mkdtempSync(join(tmpdir(), 'cistern-ic-wasm-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'db.wasm'), wasm);
  const icWasm = (...args) => run(IC_WASM, ['db.wasm', ...args], { cwd: folder });

  test('reads the module, which imports only from ic0', async () => {
    const { code, stdout } = await icWasm('info');
    expect(code).toBe(0);
    expect(stdout).toContain('canister_query select_chunks');
    expect(stdout).toContain('icp:public candid:service');
    const imports = WebAssembly.Module.imports(new WebAssembly.Module(wasm));
    expect(imports.filter(({ module }) => module !== 'ic0')).toEqual([]);
  });

  test("finds the same endpoints as the .did has, given Azle's hidden ones", async () => {
    const counters = [
      'reject_callbacks',
      'resolve_callbacks',
      'timer_callbacks',
      'actions',
      'inter_canister_call_futures',
    ];
    const queries = [
      'get_benchmarks',
      'is_job_queue_empty',
      'heap_allocation',
      ...counters.map((name) => `${name}_len`),
    ];
    const hidden = [
      ...['init', 'post_upgrade', 'inspect_message', 'global_timer'].map((hook) => `canister_${hook}`),
      ...queries.map((name) => `canister_query:_azle_${name}`),
      'canister_update:_azle_chunk',
      'canister_update:<ic-cdk internal> timer_executor',
    ];
    // ic-wasm takes the .did from the module's metadata.
    const check = (endpoints) => {
      writeFileSync(join(folder, 'hidden.txt'), endpoints.join('\n'));
      return icWasm('check-endpoints', '--hidden', 'hidden.txt');
    };
    const agreed = await check(hidden);
    expect(agreed, agreed.stderr).toMatchObject({ code: 0 });
    expect((await check(hidden.slice(1))).stderr).toContain(
      'unexpected in the WASM exports section: canister_init',
    );
  });
});
