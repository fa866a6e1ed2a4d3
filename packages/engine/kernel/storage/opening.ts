// Opens the connection: at the start, and again when the staged file takes the database's place.
import { registerValueFunctions } from '../functions/index';
import { sqlite3_create_function_v2, SQLITE_OK, SQLITE_UTF8 } from '../sqlite';
import { now } from '../support/clock';
import { fail, Failure } from '../support/errors';
import { mixNumber } from '../support/random';
import { ascii, equals } from '../support/text';
import { SMALL_CACHE } from './cache';
import { closeConnection, connection, execute, failFromSqlite, openConnection } from './connection';
import { createControls, holdReserve } from './controls';
import { entered, noteReplaced, writeDatabase } from './database-file';
import { attach, bootCount, countBoot, database, exchangeDatabaseAndStaging } from './stable-map';
import { evictAll, readDatabase } from './open-branches';
import { registerRandomFunctions } from './sql-random';
import { spareBlock, trapWithError } from './stable';
import { finalizeStatements, refreshStatements } from './statement';
import { depth } from './transactions';

/** The two bytes of SQLite's header that say how the file is journaled. */
const JOURNAL_KIND_OFFSET = 18;
const WRITE_AHEAD_LOG: u16 = 0x0202;
const ROLLBACK_JOURNAL: u16 = 0x0101;

/** Whether SQLite keeps its lock between transactions, and so trusts its cache without looking at the file. */
let exclusive = false;

export function open(): bool {
  if (connection != 0) return true;
  if (!attach() || !createControls() || !connect()) return false;
  holdReserve();
  countBoot();
  // Azle's generator starts from zero at every upgrade, so these two keep ours from repeating.
  mixNumber(bootCount());
  mixNumber(now());
  return true;
}

/** If the staged file does not open, the two are exchanged back. */
export function swapWithStaging(): bool {
  if (!isAtRest()) return false;
  evictAll();
  if (reconnectToStaging()) return true;
  if (!reconnectToStaging()) trapWithError();
  return false;
}

export function setForeignKeys(enforced: bool): bool {
  if (!isAtRest()) return false;
  if (!enforced) return execute('PRAGMA foreign_keys = OFF');
  // A trap is better than a database that goes on with its foreign keys unchecked.
  if (!execute('PRAGMA foreign_keys = ON')) trapWithError();
  refreshStatements();
  return true;
}

/** Makes SQLite check its cache as each transaction starts, which branches need. */
export function shareFile(): bool {
  // The lock goes when the next transaction ends.
  if (exclusive && !execute('PRAGMA locking_mode = NORMAL; PRAGMA schema_version')) return false;
  exclusive = false;
  return true;
}

/**
 * Has SQLite keep its lock, so that a transaction need not lock the file, read its header or write its change
 * counter.
 */
export function holdFile(): bool {
  if (exclusive) return true;
  exclusive = true;
  return execute('PRAGMA locking_mode = EXCLUSIVE');
}

export function isAtRest(): bool {
  if (connection == 0) return fail(Failure.Internal, 'The database is not open.');
  return (
    (depth == 0 && !entered) ||
    fail(Failure.Internal, 'This cannot be done inside a transaction or a branch.')
  );
}

function reconnectToStaging(): bool {
  disconnect();
  exchangeDatabaseAndStaging();
  noteReplaced();
  return connect();
}

function connect(): bool {
  leaveWriteAheadMode();
  exclusive = false;
  const connected =
    openConnection() &&
    holdFile() &&
    execute('PRAGMA synchronous = OFF; PRAGMA journal_mode = TRUNCATE; PRAGMA foreign_keys = ON') &&
    execute(SMALL_CACHE) &&
    registerFunctions() &&
    (database.size > 0 || execute('PRAGMA page_size = 4096; PRAGMA user_version = 0'));
  if (connected) refreshStatements();
  else disconnect();
  return connected;
}

function disconnect(): void {
  finalizeStatements();
  closeConnection();
}

function registerFunctions(): bool {
  // fts3_tokenizer reads and writes addresses in the heap.
  const registered = remove('fts3_tokenizer', 1) && remove('fts3_tokenizer', 2) && registerRandomFunctions();
  return (registered && registerValueFunctions(connection)) || failFromSqlite();
}

function remove(name: string, arity: i32): bool {
  return sqlite3_create_function_v2(connection, ascii(name), arity, SQLITE_UTF8, 0, 0, 0, 0, 0) == SQLITE_OK;
}

/** A file that was closed in WAL mode differs from any other only in its header. */
function leaveWriteAheadMode(): void {
  readDatabase(0, spareBlock, JOURNAL_KIND_OFFSET + 2);
  if (!equals(spareBlock, 'SQLite format 3') || load<u16>(spareBlock, JOURNAL_KIND_OFFSET) != WRITE_AHEAD_LOG)
    return;
  store<u16>(spareBlock, ROLLBACK_JOURNAL);
  writeDatabase(JOURNAL_KIND_OFFSET, spareBlock, 2);
}
