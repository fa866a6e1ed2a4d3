// What `cistern-db/node` exports.
export { openDatabase, type InProcessDatabase, type OpenOptions } from '#in-process';
