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

/** A finding that is past its bound also fails the command. */
function findingsTable(findings: readonly Finding[]): string {
  for (const { name, measured } of findings.filter(({ holds }) => !holds)) {
    console.error(`PAST ITS BOUND: ${name}: ${measured}`);
    process.exitCode = 1;
  }
  return table(
    ['What', 'Measured'],
    findings.map(({ name, measured }) => [name, measured]),
    'left',
  );
}

if (!process.argv.includes('--shards')) {
  const wasm = await buildExample();
  const findings: Finding[] = [];
  for (const part of [scaleFindings, largeFindings, mixedFindings, backfillFindings]) {
    const found = await part(wasm);
    for (const { name, measured } of found) console.error(`${name}: ${measured}`);
    findings.push(...found);
  }
  await publish('long', findingsTable(findings));
}

const growth = await measureGrowth();
await publish('shards', `${findingsTable(shardFindings(growth))}\n\n${shardTable(growth)}`);
