// `npm run bench:check`: the benchmark on small tables, against the committed figures. --write renews them.
import { readFileSync, writeFileSync } from 'node:fs';
import { brokenGraphqlClaims, measureGraphql } from './graphql.ts';
import { brokenFunctionClaims, measureFunctions } from './functions.ts';
import { brokenFeedClaims, measureFeeds } from './feeds.ts';
import { measureCistern } from './measure.ts';
import { brokenPolicyClaims, measurePolicies } from './policies.ts';
import { figuresOf, regressions, type Figures } from './regressions.ts';
import { brokenTextClaims, measureText } from './text.ts';

const ROWS = 2_000;
const BASELINE = new URL('baseline.json', import.meta.url);

const figures = figuresOf(await measureCistern(ROWS, () => undefined));
if (process.argv.includes('--write')) writeFileSync(BASELINE, `${JSON.stringify(figures, null, 2)}\n`);

const found = regressions(JSON.parse(readFileSync(BASELINE, 'utf8')) as Figures, figures);
found.push(...brokenPolicyClaims(await measurePolicies()));
found.push(...brokenFunctionClaims(await measureFunctions()));
found.push(...brokenTextClaims(await measureText()));
found.push(...brokenGraphqlClaims(await measureGraphql()));
found.push(...brokenFeedClaims(await measureFeeds()));
if (found.length === 0) console.log(`All ${Object.keys(figures).length} costs hold to the baseline.`);
else {
  console.error([...found, 'If that is meant, run: npm run bench:check -- --write'].join('\n'));
  process.exitCode = 1;
}
