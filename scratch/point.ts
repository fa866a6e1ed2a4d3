import { LocalHost, initArg, upgradeArg } from './testing/index.ts';
import { enableProfiling, profile } from './testing/profile.ts';
import { internal } from './testing/internal.ts';
import { buildDatabase } from '../bench/builds.ts';
import { typedClient, call } from '../bench/routes/endpoints.ts';
import { AS_USER } from '../bench/routes/route.ts';
import { mapOf } from './map.ts';
const wasm = await buildDatabase({ indexed: true, debug: !!process.env.PROF });
const host = new LocalHost({ pageCharges: true });
const c: any = host.create();
if (process.env.PROF) enableProfiling(c);
c.install(wasm, { arg: initArg([AS_USER.sender]) });
host.advanceTime(60000);
const N = 100000;
const go = (job: any, first: number, last = first) =>
  typedClient(c, { job, span: { first, last, customers: N } } as any);
import { connect } from '../packages/public/src/client.ts';
import { schema } from '../bench/canisters/schema.ts';
const t = (m: string) => async (method: string, arg: any) => c[m](method, arg, AS_USER).reply;
(AS_USER as any).fromCanister = true;
const db = connect(schema, { query: t('query'), update: t('update') });
await db.sql.execute({
  text: `WITH RECURSIVE n(n) AS (SELECT 1 UNION ALL SELECT n+1 FROM n WHERE n<${N}) INSERT INTO people SELECT n,'person'||n,n%90,n%2 FROM n`,
});
c.upgrade(wasm, { arg: upgradeArg() });
host.advanceTime(60000);
mapOf(c, 'select', () => go('selectByKey', 50000));
for (const job of ['updateByKey', 'insertPeople']) {
  const k = job == 'insertPeople' ? N + 1 : 500;
  go(job, k);
  go(job, k + 1);
  mapOf(c, job, () => go(job, k + 2));
}
go('insertCustomers', 1, 12000);
console.log(
  'scan per row',
  (go('scanCustomers', 1, 12000).cost.plain - go('scanCustomers', 1, 2000).cost.plain) / 10000,
);
if (process.env.PROF)
  for (const [j, a, b] of [
    ['scanCustomers', 1, 2000],
    ['selectByKey', 5000, 5000],
  ] as any)
    console.log(
      profile(c, () => go(j, a, b))
        .slice(0, 28)
        .map((e) => `${e.name} ${e.instructions} x${e.calls}`)
        .join('\n'),
    );
