// Tries an upgrade in the local host.
export { rehearseUpgrade } from './rehearse.ts';
export { describeRehearsal } from './report.ts';
export { loadSqliteFile, openStableMemory } from './stable-database.ts';
