export { openDatabase, type InProcessDatabase, type OpenOptions } from './open-database.ts';
