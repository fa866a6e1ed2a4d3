// `npm run bench`: every workload by every route, as Markdown. It ends by naming each cost that passes its target.
import { budgetTables, measureBudgets } from './budgets.ts';
import { brokenCertifiedClaims, certifiedTable, measureCertified } from './certified.ts';
import { brokenCompressionClaims, compressionTable, measureCompression } from './compression.ts';
import { feedTables, measureFeeds } from './feeds.ts';
import { functionTable, measureFunctions } from './functions.ts';
import { graphqlTable, measureGraphql } from './graphql.ts';
import { measureCistern, measureSqlJs } from './measure.ts';
import { measurePolicies, policyTable } from './policies.ts';
import { costTables, missedTargets, publish } from './report.ts';
import { measureText, textTable } from './text.ts';
import { measureTracker, trackerTable } from './tracker.ts';
import { measureUpkeep, upkeepTable } from './upkeep.ts';

const ROWS = 100_000;

const results = await measureCistern(ROWS, ({ name }) => console.error(`Cistern: ${name}`));
await measureSqlJs(results, ({ name }) => console.error(`sql.js: ${name}`));
await publish('bench', costTables(results));
await publish('policies', policyTable(await measurePolicies()));
await publish('graphql', graphqlTable(await measureGraphql()));
await publish('functions', functionTable(await measureFunctions()));
const compression = await measureCompression();
await publish('compression', compressionTable(compression));
await publish('text', textTable(await measureText()));
const certified = await measureCertified(ROWS);
await publish('certified', certifiedTable(certified));
await publish('feeds', feedTables(await measureFeeds()));
await publish('tracker', trackerTable(await measureTracker()));
await publish('budgets', budgetTables(await measureBudgets()));
await publish('upkeep', upkeepTable(await measureUpkeep()));

const missed = [
  ...missedTargets(results),
  ...brokenCompressionClaims(compression),
  ...brokenCertifiedClaims(certified),
];
for (const line of missed) console.error(line);
