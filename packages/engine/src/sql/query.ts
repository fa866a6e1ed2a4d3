import { failure } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import { SQLITE_FLOAT, SQLITE_INTEGER } from '../shared/sqlite-codes.ts';
import {
  PREPARE,
  PUSH_BLOB,
  PUSH_FLOAT,
  PUSH_INTEGER,
  QUERY,
  RELEASE,
  TAKE_BINARY_CELLS,
} from '../shared/storage-opcodes.ts';
import type { SqlEngine, SqlValue } from './sql-engine.ts';

const CACHED_STATEMENTS = 128;
const CELL_HEADER_BYTES = 16;

/** The other side is kernel/storage/query.ts, which describes what crosses. */
export function createQuery(bridge: Bridge): SqlEngine['query'] {
  const { ints } = bridge;
  const statements = new Map<string, number>();

  const release = (statement: number): void => {
    ints[0] = statement;
    bridge.call(RELEASE);
  };

  const prepare = (sql: string): number => {
    if (statements.size >= CACHED_STATEMENTS) {
      for (const [oldest, statement] of statements) {
        statements.delete(oldest);
        release(statement);
        break;
      }
    }
    const statement = bridge.callWithText(PREPARE, sql);
    if (statement === FAILED) throw takeError(bridge);
    statements.set(sql, statement);
    return statement;
  };

  return (sql, params) => {
    const statement = statements.get(sql) ?? prepare(sql);
    const json = params && JSON.stringify(params.every(isPlain) ? params : pushOthers(bridge, params));
    ints[0] = statement;
    const count = json ? bridge.callWithText(QUERY, json) : bridge.call(QUERY);
    if (count === FAILED) throw takeError(bridge);
    if (count === 0) return [];
    const hasBinaryCells = ints[0] !== 0;
    const rows = JSON.parse(bridge.takeText()) as SqlValue[][];
    if (hasBinaryCells) placeBinaryCells(bridge, rows);
    return rows;
  };
}

function isPlain(value: SqlValue): boolean {
  return typeof value === 'string' || value === null || Number.isSafeInteger(value);
}

function pushOthers(bridge: Bridge, params: readonly SqlValue[]): (SqlValue | true)[] {
  // All are checked first, as the kernel holds what is pushed until the query runs.
  params.forEach(checkParameter);
  return params.map((value) => {
    if (isPlain(value)) return value;
    if (typeof value === 'bigint') {
      bridge.bigints[0] = value;
      bridge.call(PUSH_INTEGER);
    } else if (typeof value === 'number') {
      bridge.floats[0] = value;
      bridge.call(PUSH_FLOAT);
    } else {
      bridge.callWithBytes(PUSH_BLOB, value as Uint8Array);
    }
    return true;
  });
}

function checkParameter(value: SqlValue, index: number): void {
  const fits =
    typeof value === 'bigint'
      ? BigInt.asIntN(64, value) === value
      : isPlain(value) || value instanceof Uint8Array || (typeof value === 'number' && !Number.isNaN(value));
  if (!fits) throw failure('INVALID_VALUE', `Parameter ${index + 1} is not a value that SQLite can store.`);
}

function placeBinaryCells(bridge: Bridge, rows: SqlValue[][]): void {
  bridge.call(TAKE_BINARY_CELLS);
  const bytes = bridge.takeBytes();
  const cells = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length;) {
    const row = rows[cells.getInt32(at, true)] ?? [];
    const column = cells.getInt32(at + 4, true);
    const type = cells.getInt32(at + 8, true);
    const start = at + CELL_HEADER_BYTES;
    at = start + cells.getInt32(at + 12, true);
    if (type === SQLITE_INTEGER) row[column] = cells.getBigInt64(start, true);
    else row[column] = type === SQLITE_FLOAT ? cells.getFloat64(start, true) : bytes.slice(start, at);
  }
}
