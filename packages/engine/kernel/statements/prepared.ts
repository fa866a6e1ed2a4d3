import { StatementField } from '../../src/shared/payload-fields';
import { DEFERS_KEYS, DROPS_ROWS, REVISITS_PAGES } from '../../src/shared/statements';
import { fieldAt, nextRecord, nextText } from '../javascript/payload';
import { sqlite3_bind_int64, sqlite3_clear_bindings, SQLITE_OK } from '../sqlite';
import { heapOutlivesCall } from '../storage/compile';
import { skipExplain, skipToStatement } from '../storage/sql-words';
import { prepareStatement, Statement } from '../storage/statement';
import { areaForPlan, preferArea } from '../support/areas';
import { failOutOfMemory, Failure } from '../support/errors';
import { calloc, free } from '../support/heap';
import { Arena } from '../values/arena';
import { failWithNumber } from '../values/faults';
import { Value, VALUE_BYTES } from '../values/value';
import { Layout, nextLayouts } from './layouts';
import { nextParams } from './params';

const ARENA_OFFSET = 24;
/** Packing a statement takes a second compile, and a longer one would fill its area. */
const LONGEST_PACKED_SQL = 4096;
const sql = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** Holds what one call needs and no later call does. */
export const callArena = changetype<Arena>(memory.data(offsetof<Arena>(), 4));

const SPARE_BYTES = 1024;
const spare = memory.data(SPARE_BYTES, 8);

export function clearCallArena(): void {
  callArena.reset(spare, SPARE_BYTES);
}

/** A statement, where its values come from, and how its rows are read. */
@unmanaged
export class Prepared {
  statement: Statement | null;
  /** How many rows one execution takes. Each has `paramCount` parameters. */
  copies: i32;
  paramCount: i32;
  params: usize;
  layout: Layout | null;
  revisitsPages: bool;
  dropsRows: bool;

  @inline
  get arena(): Arena {
    return changetype<Arena>(changetype<usize>(this) + ARENA_OFFSET);
  }

  dispose(): void {
    const statement = this.statement;
    if (statement) statement.release();
    this.arena.reset();
    free(changetype<usize>(this));
  }
}

/** Reads the payload of src/values/statement-spec.ts. */
export function prepare(): Prepared | null {
  nextRecord(StatementField.End);
  if (!nextText(sql, callArena)) return null;
  if (sql.length > LONGEST_PACKED_SQL || !heapOutlivesCall()) return create();
  const preferred = preferArea(areaForPlan());
  const prepared = create();
  preferArea(preferred);
  return prepared;
}

function create(): Prepared | null {
  const prepared = changetype<Prepared | null>(calloc(ARENA_OFFSET + offsetof<Arena>()));
  if (!prepared) failOutOfMemory();
  else if (fill(prepared)) return prepared;
  else prepared.dispose();
  return null;
}

function fill(prepared: Prepared): bool {
  const flags = fieldAt(StatementField.Flags);
  const copies = (prepared.copies = fieldAt(StatementField.Copies));
  const count = (prepared.paramCount = fieldAt(StatementField.Params));
  const layouts = fieldAt(StatementField.Layouts);
  const statement = (prepared.statement = prepareStatement(
    sql.pointer,
    sql.length,
    (flags & DEFERS_KEYS) != 0,
  ));
  if (!statement) return false;

  prepared.revisitsPages = (flags & REVISITS_PAGES) != 0;
  prepared.dropsRows = (flags & DROPS_ROWS) != 0;
  if (!takesExactly(statement, copies * count)) return false;
  if ((prepared.params = nextParams(count, copies, prepared.arena)) == 0) return false;
  return layouts == 0 || (prepared.layout = nextLayouts(layouts, prepared.arena)) != null;
}

/** SQLite would take a forgotten value for NULL. It has no export that counts parameters, but refuses to bind too far. */
function takesExactly(statement: Statement, count: i32): bool {
  const start = skipToStatement(statement.sql);
  const hasEnough = count == 0 || sqlite3_bind_int64(statement.handle, count, 0) == SQLITE_OK;
  const hasMore =
    skipExplain(start) == start && sqlite3_bind_int64(statement.handle, count + 1, 0) == SQLITE_OK;
  sqlite3_clear_bindings(statement.handle);
  if (hasEnough && !hasMore) return true;
  return failWithNumber(
    Failure.InvalidQuery,
    hasMore ? 'The SQL has more parameters than the ' : 'The SQL has fewer parameters than the ',
    count,
    ' given.',
  );
}
