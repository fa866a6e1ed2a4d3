import { ChangeLog, loggedTables, retentionFrom, type ChangeRetention, type Database } from '#database';
import type { Engine } from '#engine';
import type { SchemaDef } from '#schema';
import { offerPollReplies } from './azle/poll-replies.ts';

/** What a canister with a logged table does at its start. */
export interface LogSetup {
  readonly open: (engine: Engine) => ChangeLog;
  readonly offerPollReplies: (database: Database, log: ChangeLog, method: number) => void;
}

export type ChangeLogPart = (schema: SchemaDef, settings?: Partial<ChangeRetention>) => LogSetup | undefined;

/** Checks the settings, at build time too. */
export const changeLogPart: ChangeLogPart = (schema, settings) => {
  const retention = retentionFrom(settings);
  if (loggedTables(schema).length === 0) return undefined;
  return { open: (engine) => new ChangeLog(engine, schema, retention), offerPollReplies };
};
