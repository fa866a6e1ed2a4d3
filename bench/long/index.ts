// `npm run bench:long`: the example at sizes that take too long for CI. It needs about 8 GB of memory.
import { buildExample } from '../builds.ts';
import { publish, table } from '../report.ts';
import { backfillFindings } from './backfill.ts';
import type { Finding } from './example.ts';
import { largeFindings } from './large.ts';
import { mixedFindings } from './mixed.ts';
import { scaleFindings } from './scale.ts';

const wasm = await buildExample();
const findings: Finding[] = [];
for (const part of [scaleFindings, largeFindings, mixedFindings, backfillFindings]) {
  const found = await part(wasm);
  for (const { name, measured } of found) console.error(`${name}: ${measured}`);
  findings.push(...found);
}
const rows = findings.map(({ name, measured, holds }) => [name, measured, holds ? 'yes' : '**no**']);
await publish('long', table(['Claim', 'Measured', 'Holds'], rows, 'left'));
if (findings.some(({ holds }) => !holds)) process.exitCode = 1;
