import { metrics, migrationStatus, myPermissions, type MigrationStatus } from '#client';
import { hasCode } from '#schema';
import { defineCall, NO_INPUT } from './define.ts';

/** It makes no call, so the page can name the network even while that does not answer. */
export const connection = defineCall(NO_INPUT, (_input, { database: { network, principal } }) => ({
  network,
  principal,
}));

/** The tables that the caller may use, and what it may do. */
export const overview = defineCall(NO_INPUT, async (_input, session) => {
  const noTables = (error: unknown): never[] => {
    if (hasCode(error, 'ACCESS_DENIED')) return [];
    throw error;
  };
  const [permissions, tables] = await Promise.all([
    myPermissions(session.messenger),
    session.describe().catch(noTables),
  ]);
  return { permissions, tables };
});

export const status = defineCall(NO_INPUT, async (_input, { messenger, database }) => {
  const now = await metrics(messenger, {});
  return {
    ...now,
    ...(await database.cyclesOutlook(now)),
    cycles: String(now.cycles),
    strangerCycles: now.strangerCycles?.toString(),
  };
});

export const rowCounts = defineCall(NO_INPUT, async (_input, { messenger }) =>
  Object.entries((await metrics(messenger, { countRows: true })).rows ?? {}),
);

export const migrations = defineCall(NO_INPUT, async (_input, { messenger }) => {
  const applied = await migrationStatus(messenger);
  const inText = (files: MigrationStatus['seeds']): { name: string; checksum: string; appliedAt: string }[] =>
    files.map((file) => ({ ...file, appliedAt: file.appliedAt.toISOString() }));
  return { migrations: inText(applied.migrations), seeds: inText(applied.seeds) };
});
