import type { SchemaDef } from '../../model/definitions.ts';
import { checkColumn, checkField } from './columns.ts';
import { checkDatabaseOptions } from './database-options.ts';
import { checkForeignKey, checkForeignKeyOptions, checkUnreferencingColumn } from './foreign-keys.ts';
import { checkShards } from './shards.ts';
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
  databaseOptions(schema: SchemaDef & { readonly api: SchemaDef['tables'] }): void {
    checkDatabaseOptions(schema);
    checkShards(schema, schema.api);
  },
};

/** Finds mistakes in table classes. A production build for browsers gets `none.ts` in its place: see package.json. */
export const classChecks = CHECKS as typeof CHECKS | undefined;
