export { applyMigrations } from './apply-migrations.ts';
export { applySeeds } from './apply-seeds.ts';
export { migrationStatus, type AppliedFile, type MigrationStatus } from './history.ts';
