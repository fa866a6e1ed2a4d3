import { LocalHost, initArg } from './testing/index.ts';
import { connect, connectShards } from '../packages/public/src/client.ts';
import * as S from '../bench/canisters/shops-schema.ts';
import { buildShops } from '../bench/long/shards/shops.ts';
import { AS_USER } from '../bench/routes/route.ts';
import { costOf } from '../bench/cost.ts';
import { mapOf } from './map.ts';
import { enableProfiling, profile } from './testing/profile.ts';
let base: any, bc: any;
import { withFiles, inProject } from '../bench/builds.ts';
import { generateMigration } from '../packages/migrate/src/generate.ts';
import { buildCanister } from '../packages/toolchain/src/build-canister.ts';
for (const form of ['unsharded', 'sharded'] as const) {
  const wasm = await withFiles({ '001_tables.sql': generateMigration(S[form], []).sql }, (migrations) =>
    buildCanister({
      entry: inProject(`bench/canisters/shops-${form}.ts`),
      migrations,
      debug: true,
      unrehearsed: true,
    }),
  );
  const host = new LocalHost({ pageCharges: true });
  const cs = new Map();
  let label = '';
  const inst = () => {
    const c = enableProfiling(host.create());
    c.install(wasm, { arg: initArg([AS_USER.sender]) });
    host.advanceTime(60000);
    cs.set(c.id.toText(), c);
    return c.id.toText();
  };
  const tf = (id: string) => {
    const c = cs.get(id);
    const t = (m: string) => async (method: string, arg: any) => {
      let r: any;
      const f = () => costOf((r = c[m](method, arg, { ...AS_USER, fromCanister: true })));
      if (label) {
        const pr = profile(c, () => mapOf(c, form + ' ' + label, f));
        if (label == 'update') {
          if (form == 'unsharded')
            ((bc = new Map(pr.map((e) => [e.name, e.calls]))),
              (base = new Map(pr.map((e) => [e.name, e.instructions]))));
          else
            console.log(
              pr
                .map((e) => [
                  e.name,
                  e.instructions - (base.get(e.name) ?? 0),
                  e.calls + '/' + bc.get(e.name),
                ])
                .sort((a, b) => b[1] - a[1])
                .slice(0, 24)
                .join(' | '),
            );
        }
      } else f();
      label = '';
      return r.reply;
    };
    return { query: t('query'), update: t('update') };
  };
  const home = inst();
  let db: any = connect(S.unsharded, tf(home));
  const below = (e: number) =>
    `WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < ${e})`;
  await db.sql.execute({
    text: `${below(1000)} INSERT INTO shops (id, name) SELECT 'shop' || n, 'Shop ' || n FROM numbers`,
  });
  await db.sql.execute({
    text: `${below(20)} INSERT INTO orders (shop, number, total, note) SELECT id, n, n * 100, 'Order ' || n || ' of ' || name FROM shops CROSS JOIN numbers`,
  });
  if (form == 'sharded') {
    db = connectShards(S.sharded, home, tf);
    await db.shards.add(inst());
    await db.shards.rebalance();
  }
  for (const [n, w] of Object.entries({
    update: (shop: string) => db.orders.update({ where: { shop, number: 3 }, increment: { total: 1 } }),
    get: (shop: string) => db.orders.get({ shop, number: 3 }),
    insert: (shop: string) => db.orders.insert({ shop, number: 20, note: 'A new order' }),
    del: (shop: string) => db.orders.delete({ where: { shop, number: 20 } }),
  })) {
    for (let i = 0; i < 8; i++) {
      if (i == 7) label = n;
      await w('shop' + (i * 113 + n.length * 0));
    }
  }
}
