// The database as a library of a Node program.
export { openDatabase, type InProcessDatabase, type OpenOptions } from './open-database.ts';
export { runJob } from './run-job.ts';
