// What `cistern-db/node` exports.
export { openDatabase, runJob, type InProcessDatabase, type OpenOptions } from '#in-process';
