import { ChangeLog, loggedTables, retentionFrom, type ChangeRetention } from '#database';
import type { Engine } from '#engine';
import type { SchemaDef } from '#schema';

export type OpenLog = (engine: Engine) => ChangeLog;
export type ChangeLogPart = (schema: SchemaDef, settings?: Partial<ChangeRetention>) => OpenLog | undefined;

/** Checks the settings at build time, and gives what opens the log in the canister. */
export const changeLogPart: ChangeLogPart = (schema, settings) => {
  const retention = retentionFrom(settings);
  return loggedTables(schema).length > 0 ? (engine) => new ChangeLog(engine, schema, retention) : undefined;
};
