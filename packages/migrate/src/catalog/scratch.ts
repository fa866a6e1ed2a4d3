import type { MigrationFile } from '../../../canister/src/build-contract.ts';
import { CREATE_INTERNAL_TABLES } from '../../../database/src/internal-tables.ts';
import { applyMigrations } from '../../../database/src/migrations/index.ts';
import type { Engine } from '../../../engine/src/engine.ts';
import { openNodeEngine } from '../../../node-engine/src/index.ts';

/** Ample for a project that has raised its canister's heap. Memory that is not used costs nothing. */
const HEAP_MIB = 512;

/** A database in memory, as the migrations leave it. */
export function scratchDatabase(migrations: readonly MigrationFile[]): Engine {
  const engine = openNodeEngine({ heapMiB: HEAP_MIB });
  engine.sql.script(CREATE_INTERNAL_TABLES);
  applyMigrations(engine, migrations, () => undefined);
  return engine;
}
