// printf('%s ¶unfolded', text) is how a search index's triggers spell cistern_words(text). Any SQLite can run that, so
// other tools can still write to the file. They index the text as it is, with a last word that says so, and the
// database folds those rows when it next starts.
import {
  sqlite3_bind_blob,
  sqlite3_bind_double,
  sqlite3_bind_int64,
  sqlite3_bind_text,
  sqlite3_clear_bindings,
  sqlite3_errmsg,
  sqlite3_reset,
  sqlite3_result_error,
  sqlite3_step,
  SQLITE_NOMEM,
  SQLITE_OK,
  SQLITE_ROW,
  SQLITE_STATIC,
} from '../sqlite';
import { connection } from '../storage/connection';
import { createStatement, Statement } from '../storage/statement';
import { failOutOfMemory } from '../support/errors';
import { ascii, startsWith } from '../support/text';
import { Kind } from '../values/kinds';
import { columnOf, readSqliteValue } from '../values/sqlite-values';
import { argument, raise, readArgument, setResult } from './context';
import { wordsFunction } from './words';

/** Its UTF-8, a byte to each character. */
const FOLDING_FORMAT = '%s \xc2\xb6unfolded';
/** SQLite's own printf goes by this name too. */
const FORMAT_SQL = 'SELECT format(?, ?)';

let formatting: Statement | null = null;

/** Takes the place of SQLite's printf with two arguments, and passes every other format on to it. */
export function printfFunction(context: usize, _count: i32, args: usize): void {
  if (!readArgument(args, 0)) return raise(context);
  if (
    argument.length == FOLDING_FORMAT.length &&
    argument.kind == Kind.Text &&
    startsWith(argument.pointer, FOLDING_FORMAT)
  )
    return wordsFunction(context, 1, args + 4);

  if (!formatting) formatting = createStatement(ascii(FORMAT_SQL), FORMAT_SQL.length);
  const statement = formatting;
  if (!statement) return raise(context);
  const code = run(statement, args);
  if (code == SQLITE_ROW && readSqliteValue(columnOf(statement.handle, 0), argument))
    setResult(context, argument);
  else if ((code == SQLITE_ROW || code == SQLITE_NOMEM) && !failOutOfMemory()) raise(context);
  else sqlite3_result_error(context, sqlite3_errmsg(connection), -1);
  sqlite3_reset(statement.handle);
  if (statement.handle != 0) sqlite3_clear_bindings(statement.handle);
}

function run(statement: Statement, args: usize): i32 {
  let code = statement.handle != 0 ? SQLITE_OK : statement.tryToCompile();
  for (let i = 0; i < 2 && code == SQLITE_OK; i++)
    code = readArgument(args, i) ? bindArgument(statement.handle, i + 1) : SQLITE_NOMEM;
  return code == SQLITE_OK ? sqlite3_step(statement.handle) : code;
}

function bindArgument(handle: usize, index: i32): i32 {
  // SQLite takes a null pointer for NULL.
  const bytes = max<usize>(argument.pointer, 1);
  if (argument.kind == Kind.Int64) return sqlite3_bind_int64(handle, index, argument.integer);
  if (argument.kind == Kind.Float) return sqlite3_bind_double(handle, index, argument.float);
  if (argument.kind == Kind.Text)
    return sqlite3_bind_text(handle, index, bytes, argument.length, SQLITE_STATIC);
  if (argument.kind == Kind.Blob)
    return sqlite3_bind_blob(handle, index, bytes, argument.length, SQLITE_STATIC);
  return SQLITE_OK;
}
