// Generates and checks migrations, and pulls classes from SQL.
export { readObjects, readTable } from './catalog/catalog.ts';
export { assertMigrationsMatch, bullets, checkMigrations } from './check.ts';
export { findMigrations, findSeeds, migrationFile, writeNextMigration, type SeedSource } from './files.ts';
export { generateMigration, type GenerateOptions } from './generate.ts';
export { pullSchema } from './pull/pull.ts';
export { stringSource } from './pull/typescript-text.ts';
export { includesName } from './sql/names.ts';
