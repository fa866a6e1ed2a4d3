// `npm run bench:long`: sizes that take too long for CI. It needs about 8 GB of memory. `--shards` runs only the cluster.
import { buildExample } from '../builds.ts';
import { publish, table } from '../report.ts';
import { backfillFindings } from './backfill.ts';
import type { Finding } from './finding.ts';
import { largeFindings } from './large.ts';
import { mixedFindings } from './mixed.ts';
import { scaleFindings } from './scale.ts';
import { measureGrowth } from './shards/growth.ts';
import { shardFindings, shardTable } from './shards/report.ts';

/** A claim that does not hold also fails the command. */
function verdicts(findings: readonly Finding[]): string {
  if (findings.some(({ holds }) => !holds)) process.exitCode = 1;
  const rows = findings.map(({ name, measured, holds }) => [name, measured, holds ? 'yes' : '**no**']);
  return table(['Claim', 'Measured', 'Holds'], rows, 'left');
}

if (!process.argv.includes('--shards')) {
  const wasm = await buildExample();
  const findings: Finding[] = [];
  for (const part of [scaleFindings, largeFindings, mixedFindings, backfillFindings]) {
    const found = await part(wasm);
    for (const { name, measured } of found) console.error(`${name}: ${measured}`);
    findings.push(...found);
  }
  await publish('long', verdicts(findings));
}

const growth = await measureGrowth();
await publish('shards', `${verdicts(shardFindings(growth))}\n\n${shardTable(growth)}`);
