import { named, record, vec } from '../candid/types.ts';
import { detailedResult } from './errors.ts';
import { query } from './service.ts';

/** `applied_at` is in nanoseconds since 1970. */
const AppliedFile = named('AppliedFile', () =>
  record({ name: 'text', checksum: 'text', applied_at: 'nat64' }),
);

const MigrationStatus = named('MigrationStatus', () =>
  record({ migrations: vec(AppliedFile), seeds: vec(AppliedFile) }),
);

/** The methods for those who operate the database. */
export const OPERATION_METHODS = {
  migrationStatus: query('migration_status', [], detailedResult(MigrationStatus)),
} as const;
