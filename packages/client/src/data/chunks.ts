import type { Request } from '#query';
import { CisternError, countOf, failure, invalidQuery, LIMITS, optionsOf, type ScalarLiteral } from '#schema';
import type { ChunkOptions } from '../types.ts';
import type { Run } from './run.ts';

type Row = readonly (ScalarLiteral | undefined)[];

const OPTIONS = ['skipExisting', 'chunkRows', 'idempotencyKey', 'onProgress'];
const CHUNK_BYTES = 1_900_000;
/** Leaves each row 4,000,000 of a call's instructions, for validators and indexes. */
const DEFAULT_CHUNK_ROWS = 10_000;
const NOT_ASCII = /[\u0080-\uffff]/;

/** An upper bound on the bytes that the cell takes in a message. */
function sizeOf(cell: ScalarLiteral | undefined): number {
  const value = cell?.value;
  if (typeof value === 'string') return 5 + value.length * (NOT_ASCII.test(value) ? 3 : 1);
  if (value instanceof Uint8Array) return 5 + value.length;
  if (cell?.kind === 'nat') return 2 + cell.value.toString(16).length;
  return cell?.kind === 'principal' ? 32 : cell?.kind === 'dateTime' ? 14 : 9;
}

/** Where the chunk that begins at `start` ends. It has one row at least. */
function chunkEnd(rows: readonly Row[], start: number, mostRows: number): number {
  const last = Math.min(rows.length, start + mostRows);
  let bytes = 0;
  for (let end = start; end < last; end++) {
    bytes += (rows[end] as Row).reduce((sum, cell) => sum + sizeOf(cell), 2);
    if (bytes > CHUNK_BYTES && end > start) return end;
  }
  return last;
}

/** Restates a chunk's error for the whole insert: the row's position among all rows, and how many were written. */
function placed(error: unknown, start: number, end: number): unknown {
  if (!(error instanceof CisternError) || error.code.startsWith('TRANSACTION')) return error;
  const row = error.row === undefined ? undefined : start + error.row;
  const rest = error.code === 'UNKNOWN_OUTCOME' ? `the next ${end - start} may have been` : 'no others were';
  const cause = row === undefined ? error.message : error.message.replace(/\b(row) \d+/i, `$1 ${row}`);
  const { table, column, rule } = error;
  const message = `${cause} The first ${start === 1 ? 'row was' : `${start} rows were`} written, and ${rest}.`;
  return failure(error.code, message, { table, column, rule, row }, { cause: error });
}

/** `build` makes the one request for all of the rows, which checks every row before any is sent. */
export async function insertInChunks(
  table: string,
  build: (options: object) => Request,
  run: Run,
  given: unknown,
): Promise<number> {
  const options = optionsOf(table, 'insertInChunks', given, OPTIONS) as ChunkOptions<never>;
  const { skipExisting, idempotencyKey, onProgress } = options;
  const chunkRows = countOf(table, 'chunkRows', options.chunkRows ?? DEFAULT_CHUNK_ROWS);
  if (chunkRows === 0) invalidQuery(table, 'chunkRows must be at least 1.');
  if (idempotencyKey !== undefined && (typeof idempotencyKey !== 'string' || idempotencyKey === '')) {
    invalidQuery(table, 'idempotencyKey must be a string that is not empty.');
  }
  const whole = build({ skipExisting });
  if (!('Insert' in whole.step.operation))
    invalidQuery(table, 'The rows of insertInChunks cannot hold related rows. Use insertMany.');
  const insert = whole.step.operation.Insert;
  const rows = insert.rows.value as readonly Row[];
  const mostRows = Math.min(
    chunkRows,
    LIMITS.rowsPerCall,
    Math.floor(LIMITS.cellsPerCall / insert.columns.length),
  );

  let inserted = 0;
  for (let start = 0, end: number; start < rows.length; start = end) {
    end = chunkEnd(rows, start, mostRows);
    const operation = {
      Insert: { ...insert, rows: { kind: 'rows', value: rows.slice(start, end) } },
    } as const;
    const key = idempotencyKey === undefined ? undefined : `${idempotencyKey}/${start}`;
    try {
      const [count] = await run([{ ...whole, step: { operation } }], { idempotencyKey: key });
      inserted += count as number;
    } catch (error) {
      throw placed(error, start, end);
    }
    onProgress?.({ done: end, total: rows.length });
  }
  return inserted;
}
