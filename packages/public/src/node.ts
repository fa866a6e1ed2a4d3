export {
  openDatabase,
  type InProcessDatabase,
  type OpenOptions,
} from '../../in-process/src/open-database.ts';
