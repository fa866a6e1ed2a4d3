import { checkColumn, checkField } from './columns.ts';
import { checkDatabaseOptions } from './database-options.ts';
import { checkForeignKey, checkForeignKeyOptions, checkUnreferencingColumn } from './foreign-keys.ts';
import { checkIndex, checkTableNote, tableChecker } from './tables.ts';

const CHECKS = {
  tableNote: checkTableNote,
  field: checkField,
  column: checkColumn,
  index: checkIndex,
  tableChecker,
  foreignKey: checkForeignKey,
  foreignKeyOptions: checkForeignKeyOptions,
  unreferencingColumn: checkUnreferencingColumn,
  databaseOptions: checkDatabaseOptions,
};

/** Finds mistakes in table classes. A production build for browsers gets `none.ts` in its place: see package.json. */
export const classChecks = CHECKS as typeof CHECKS | undefined;
