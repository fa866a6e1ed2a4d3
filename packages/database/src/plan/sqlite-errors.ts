import type { SqliteError } from '#engine';
import { failure, type CisternError, type ErrorCode, type SchemaDef, type TableDef } from '#schema';

const CONSTRAINT = 19;
const PRIMARY_KEY = 1555;
const ROWID = 2579;
const UNIQUE = 2067;
const NOT_NULL = 1299;
const DATA_TYPE = 3091;

const BY_PRIMARY_CODE: Readonly<Record<number, ErrorCode>> = {
  7: 'OUT_OF_MEMORY',
  13: 'STORAGE_FULL',
  18: 'LIMIT_EXCEEDED',
  20: 'INVALID_VALUE',
  25: 'INVALID_QUERY',
};

/** SQLite has one code for every mistake in a statement. */
function mistakeIn(message: string): ErrorCode {
  if (message.startsWith('no such table')) return 'UNKNOWN_TABLE';
  if (/^no such column|^table .* has no column/.test(message)) return 'UNKNOWN_COLUMN';
  if (/^integer overflow|^malformed JSON/.test(message)) return 'INVALID_VALUE';
  const isLimit = /too (large|many|complex|deep)|^at most \d+ tables|^Recursion limit/.test(message);
  return isLimit ? 'LIMIT_EXCEEDED' : 'INVALID_QUERY';
}

/** The table and the columns of a message that ends in `: table.a, table.b`, by their names in the schema. */
function namedIn(message: string, schema: SchemaDef): { table?: TableDef; columns: string[] } {
  const names = message.slice(message.indexOf(': ') + 2).toLowerCase();
  for (const table of schema.tables.values()) {
    const prefix = `${table.storedName.toLowerCase()}.`;
    if (!names.startsWith(prefix)) continue;
    const stored = names.slice(prefix.length).split(`, ${prefix}`);
    const nameOf = (name: string): string =>
      table.columns.find((column) => column.storedName.toLowerCase() === name)?.name ?? name;
    return { table, columns: stored.map(nameOf) };
  }
  return { columns: [] };
}

/** The start of a message about one row of an insert. */
export const inRow = (row: number | undefined): string => (row === undefined ? '' : `Row ${row}: `);

function constraintFailure(
  { code, message, row }: SqliteError,
  schema: SchemaDef,
  written?: TableDef,
): CisternError {
  const { table = written, columns } = namedIn(message, schema);
  const details = { table: table?.name, column: columns.join(', ') || undefined, row };
  const fail = (kind: ErrorCode, text: string, rule?: string): CisternError =>
    failure(kind, inRow(row) + text, { ...details, rule });
  const place = details.table ?? 'the table';

  if (code === PRIMARY_KEY || code === ROWID) {
    return fail('PRIMARY_KEY_CONFLICT', `${place} already has a row with this key.`);
  }
  if (code === UNIQUE) {
    return fail(
      'UNIQUE_CONFLICT',
      `${place} already has a row with this ${details.column ?? 'value'}, which is unique.`,
    );
  }
  if (code === NOT_NULL && details.column)
    return fail('MISSING_VALUE', `${place}.${details.column} cannot be null.`);
  if (code === DATA_TYPE) return fail('INVALID_VALUE', `A value does not fit its column: ${message}.`);
  // A RESTRICT action has the code of a trigger.
  if (message === 'FOREIGN KEY constraint failed') {
    return fail('BROKEN_REFERENCE', 'The change would leave a foreign key that refers to no row.');
  }
  const check = /^CHECK constraint failed: ([^]*)/.exec(message)?.[1];
  return fail('CONSTRAINT_FAILED', `A constraint of ${place} refused the change: ${message}.`, check);
}

/** SQLite's refusal in the schema's terms. `table` is the one that was being read or written, if known. */
export function translateSqliteError(error: SqliteError, schema: SchemaDef, table?: TableDef): CisternError {
  const primary = error.code & 0xff;
  if (primary === CONSTRAINT) return constraintFailure(error, schema, table);
  const code = primary === 1 ? mistakeIn(error.message) : (BY_PRIMARY_CODE[primary] ?? 'INTERNAL');
  const message = `${inRow(error.row)}SQLite refused the statement: ${error.message.slice(0, 1000)}.`;
  return failure(code, message, { table: table?.name, row: error.row });
}
