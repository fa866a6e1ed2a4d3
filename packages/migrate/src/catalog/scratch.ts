import { applyMigrations, CREATE_INTERNAL_TABLES, type MigrationFile } from '#database';
import type { Engine } from '#engine';
import { openNodeEngine } from '#node-engine';

/** Ample for a project that has raised its canister's heap. Memory that is not used costs nothing. */
const HEAP_MIB = 512;

/** A database in memory, as the migrations leave it. */
export function scratchDatabase(migrations: readonly MigrationFile[]): Engine {
  const engine = openNodeEngine({ heapMiB: HEAP_MIB });
  engine.sql.script(CREATE_INTERNAL_TABLES);
  applyMigrations(engine, migrations, () => undefined);
  return engine;
}
