import type { MigrationFile, SeedFile } from '#database';

// The build replaces this module with the project's files, in order.
export const migrations: readonly MigrationFile[] = [];
export const seeds: readonly SeedFile[] = [];
