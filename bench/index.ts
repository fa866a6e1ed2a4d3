// `npm run bench`: every workload by every route, as Markdown.
import { graphqlTable, measureGraphql } from './graphql.ts';
import { certifiedTable, measureCertified } from './certified.ts';
import { compressionTable, measureCompression } from './compression.ts';
import { functionTable, measureFunctions } from './functions.ts';
import { feedTables, measureFeeds } from './feeds.ts';
import { measureCistern, measureSqlJs } from './measure.ts';
import { measurePolicies, policyTable } from './policies.ts';
import { costTables, publish } from './report.ts';
import { measureText, textTable } from './text.ts';
import { measureTracker, trackerTable } from './tracker.ts';

const ROWS = 100_000;

const results = await measureCistern(ROWS, ({ name }) => console.error(`Cistern: ${name}`));
await measureSqlJs(results, ({ name }) => console.error(`sql.js: ${name}`));
await publish('bench', costTables(results));
await publish('policies', policyTable(await measurePolicies()));
await publish('graphql', graphqlTable(await measureGraphql()));
await publish('functions', functionTable(await measureFunctions()));
await publish('compression', compressionTable(await measureCompression()));
await publish('text', textTable(await measureText()));
await publish('certified', certifiedTable(await measureCertified(ROWS)));
await publish('feeds', feedTables(await measureFeeds()));
await publish('tracker', trackerTable(await measureTracker()));
