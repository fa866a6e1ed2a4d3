import type { MigrationFile, SeedFile } from '#database';
import type { ShapesPart } from './azle/recorded-shapes.ts';

// The build replaces this module with the project's files, in order.
export const migrations: readonly MigrationFile[] = [];
export const seeds: readonly SeedFile[] = [];
export const recordedShapes = undefined as ShapesPart | undefined;
