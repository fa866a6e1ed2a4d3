// The statements that steer transactions, kept prepared.
import { sqlite3_reset, sqlite3_step, SQLITE_NOMEM, SQLITE_OK } from '../sqlite';
import { commonArea, preferArea } from '../support/areas';
import { failOutOfMemory } from '../support/errors';
import { free, malloc } from '../support/heap';
import { ascii } from '../support/text';
import { createStatement, Statement } from './statement';

export enum Control {
  Begin,
  Commit,
  Rollback,
  Savepoint,
  Release,
  RollbackToSavepoint,
  Read,
}

/** Held back so that a rollback can be compiled when the heap is full. */
const RESERVE_BYTES = 32 << 10;

const controls = memory.data(28, 4);
let reserve: usize = 0;

export function createControls(): bool {
  const preferred = preferArea(commonArea);
  const hasCommonOnes = create(Control.Begin, 'BEGIN') && create(Control.Commit, 'COMMIT');
  preferArea(preferred);
  return (
    hasCommonOnes &&
    create(Control.Rollback, 'ROLLBACK') &&
    create(Control.Savepoint, 'SAVEPOINT "cistern level"') &&
    create(Control.Release, 'RELEASE "cistern level"') &&
    create(Control.RollbackToSavepoint, 'ROLLBACK TO "cistern level"') &&
    create(Control.Read, 'SELECT 1 FROM sqlite_schema LIMIT 0')
  );
}

export function holdReserve(): bool {
  if (reserve == 0) reserve = malloc(RESERVE_BYTES);
  return reserve != 0 || failOutOfMemory();
}

/** Returns SQLite's result code, and leaves the error register alone. */
export function attempt(which: Control): i32 {
  const statement = load<Statement>(controls + (which << 2));
  let code = statement.handle != 0 ? SQLITE_OK : statement.tryToCompile();
  if (code != SQLITE_OK) return code;
  code = sqlite3_step(statement.handle);
  sqlite3_reset(statement.handle);
  return code;
}

/**
 * Runs a statement that must not fail, such as a rollback. If the heap is full, it frees the reserve and tries
 * again.
 */
export function insist(which: Control): i32 {
  const code = attempt(which);
  if (code != SQLITE_NOMEM) return code;
  free(reserve);
  reserve = 0;
  return attempt(which);
}

function create(which: Control, sql: string): bool {
  if (load<usize>(controls + (which << 2)) != 0) return true;
  const statement = createStatement(ascii(sql), sql.length);
  store<usize>(controls + (which << 2), changetype<usize>(statement));
  return statement != null;
}
