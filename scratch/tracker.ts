import { readFileSync, writeFileSync } from 'node:fs';
let s = readFileSync('bench/tracker.ts', 'utf8')
  .replace("'./cost.ts'", "'../bench/cost.ts'")
  .replace("'./report.ts'", "'../bench/report.ts'")
  .replace("'./routes/route.ts'", "'./route.ts'");
s = s
  .replace(
    'const call = deployment.canister[kind](method, bytes, { sender: MEMBER });',
    "let call:any; const pr=profile(deployment.canister as any,()=>mapOf(deployment.canister,method,()=>costOf(call = deployment.canister[kind](method, bytes, { sender: MEMBER, fromCanister:true })),n++==3)); if(n==1||n==4)console.log(pr.slice(0,14).map(e=>e.name+' '+e.instructions+' x'+e.calls).join(' | '));",
  )
  .replace('(await buildCanister(database))', '(await buildCanister({...database,debug:true}))');
writeFileSync(
  'scratch/tracker2.ts',
  "import {mapOf} from './map.ts'; import {profile} from './testing/profile.ts'; let n=0;\n" +
    s +
    '\nconsole.log(trackerTable(await measureTracker()))',
);
writeFileSync(
  'scratch/route.ts',
  readFileSync('bench/routes/route.ts', 'utf8')
    .replace("'cistern-db/testing'", "'./testing/index.ts'")
    .replace('../../packages/testing/src/internal.ts', './testing/internal.ts')
    .replace('../cost.ts', '../bench/cost.ts')
    .replace('this.host.create()', 'enableProfiling(this.host.create())')
    .replace(
      'export const AS_USER',
      "import {enableProfiling} from './testing/profile.ts';\nexport const AS_USER",
    ),
);
if (process.env.UP)
  writeFileSync(
    'scratch/tracker2.ts',
    readFileSync('scratch/tracker2.ts', 'utf8')
      .replace(
        'const deployment = new Deployment().install((await buildCanister({...database,debug:true})).wasm);',
        'const {wasm}=await buildCanister({...database,debug:true});const deployment = new Deployment().install(wasm);',
      )
      .replace('await fill(deployment);', 'await fill(deployment); deployment.upgrade(wasm);')
      .replace('n++==3', '[0,3].includes(n++)'),
  );
await import('./tracker2.ts');
