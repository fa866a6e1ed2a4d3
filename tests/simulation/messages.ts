// The model's requests as the canister's Candid arguments, and its replies as the model's results.
import { Principal } from '@dfinity/principal';
import { testPrincipal } from 'cistern-db/testing';
import { definitionIn, inputToWire } from '../../packages/functions/src/index.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { tableMethods } from '../../packages/protocol/src/methods/tables.ts';
import { requestApi } from '../../packages/query/src/create-api.ts';
import { functions } from '../fixtures/simulation/functions.ts';
import { schema } from '../fixtures/simulation/schema.ts';
import { TABLE_NAMES, TABLES } from './model/tables.ts';
import { typedCall } from './typed-calls.ts';

export const SIGNED_IN = ['root', 'ann', 'bob', 'cy', 'di', 'ed'];
/** Those who mostly have few grants, or none. */
export const UNTRUSTED = ['cy', 'di', 'ed'];
export const PRINCIPALS = {
  ...Object.fromEntries(SIGNED_IN.map((name) => [name, testPrincipal(name)])),
  anonymous: Principal.anonymous(),
};
export const HEX = Object.fromEntries(
  SIGNED_IN.map((name) => [name, PRINCIPALS[name].toHex().toLowerCase()]),
);
const NAMES = new Map(SIGNED_IN.map((name) => [HEX[name], name]));

export const nameOf = (hex) => NAMES.get(hex.toLowerCase());

const TABLE_METHODS = Object.fromEntries(
  TABLE_NAMES.map((name) => [name, tableMethods(schema.tables.get(name))]),
);
const ALL = { All: null };
const REQUESTS = requestApi(schema);
const [PERFORM] = definitionIn(functions).signatures;

function literal(table, column, value) {
  if (value === null) return { kind: 'null', value };
  const { kind } = schema.tables.get(table).columns.find(({ name }) => name === column);
  return { kind, value: kind === 'principal' ? PRINCIPALS[value] : value };
}

function filterOf(table, filter) {
  if (!filter) return undefined;
  const [kind, first, second] = filter;
  if (kind === 'And' || kind === 'Or') return { [kind]: [filterOf(table, first), filterOf(table, second)] };
  if (kind === 'Not') return { Not: filterOf(table, first) };
  if (kind === 'IsNull') return { IsNull: first };
  if (kind !== 'In') return { [kind]: [first, literal(table, first, second)] };
  return { In: [first, { kind: 'list', value: second.map((value) => literal(table, first, value)) }] };
}

const rowsOf = ({ table, rows }, columns) => ({
  kind: 'rows',
  value: rows.map((row) =>
    columns.map((column) => (column in row ? literal(table, column, row[column]) : undefined)),
  ),
});

const insertOptions = ({ conflict, returning }) => ({
  returning: returning ? ALL : undefined,
  on_conflict: conflict && {
    target: conflict.target ? [conflict.target] : [],
    action: conflict.update ? { Update: conflict.update } : { Ignore: null },
  },
});

const queryOf = ({ table, filter, search }) => ({
  columns: ALL,
  eager_relations: [],
  order_by: TABLES[table].key.map((column) => [column, { Ascending: null }]),
  filter: filterOf(table, filter),
  search: search && { kind: 'text', value: search },
});

/** A raw operation sets values, and its filter is one equality. */
function sqlOf({ kind, table, rows, changes, filter }) {
  const given =
    kind === 'insert' ? Object.entries(rows[0]) : (changes ?? []).map(([name, , value]) => [name, value]);
  const names = given.map(([name]) => name);
  const sql = {
    insert: () => `INSERT INTO ${table} (${names}) VALUES (${names.map(() => '?')})`,
    update: () => `UPDATE ${table} SET ${names.map((name) => `${name} = ?`)} WHERE ${filter[1]} IS ?`,
    delete: () => `DELETE FROM ${table} WHERE ${filter[1]} IS ?`,
  }[kind]();
  const values = filter ? [...given, filter.slice(1)] : given;
  // SQL sees stored values, and these keys are stored as text.
  const stored = (given) => (given.kind === 'uuid' ? { ...given, kind: 'text' } : given);
  return { sql, params: values.map(([name, value]) => stored(literal(table, name, value))) };
}

function operationOf(operation) {
  const { kind, table } = operation;
  const matching = {
    table,
    filter: filterOf(table, operation.filter),
    returning: operation.returning ? ALL : undefined,
  };
  if (operation.raw) return { SqlExecute: sqlOf(operation) };
  if (kind === 'nest') {
    const call = typedCall(operation, (name) => PRINCIPALS[name]);
    return REQUESTS[call.table].insertMany(...call.args).step.operation;
  }
  if (kind === 'select') return { Select: { table, query: queryOf(operation) } };
  if (kind === 'delete') return { Delete: { ...matching, behavior: { [operation.behavior]: null } } };
  if (kind === 'insert') {
    const columns = Object.keys(operation.rows[0]);
    return { Insert: { table, columns, rows: rowsOf(operation, columns), ...insertOptions(operation) } };
  }
  if (kind === 'update') {
    const changes = operation.changes.map(([name, how, value]) => [
      name,
      { [how]: literal(table, name, value) },
    ]);
    return { Update: { ...matching, changes } };
  }
  const ends = { source: filterOf('notes', operation.source), target: filterOf('tags', operation.target) };
  return { [kind === 'connect' ? 'Connect' : 'Disconnect']: { table: 'notes', relation: 'tags', ...ends } };
}

/** A reply's value as the model has it: a principal by its name. */
export const cell = (value) => (value?.toHex ? nameOf(value.toHex()) : value);
const outcome = ({ count, rows }) => ({ count: Number(count), rows: rows.map((row) => row.map(cell)) });
const counted = (count) => ({ count: Number(count), rows: [] });

/** Whether one of the table's own methods, or `sql_execute`, can say it. */
export function hasOwnMethod({ kind, returning, changes = [], expect }) {
  if (expect || ['connect', 'disconnect', 'nest'].includes(kind)) return false;
  return kind === 'insert' || (!returning && changes.every(([, how]) => how === 'Set'));
}

function ownMethod(operation) {
  const { kind, table } = operation;
  if (operation.raw) return [METHODS.sqlExecute, [sqlOf(operation)], outcome];
  const methods = TABLE_METHODS[table];
  const { columns } = TABLES[table];
  const records = (count, rows) =>
    outcome({ count, rows: rows.map((row) => columns.map((name) => row[name])) });
  const filter = filterOf(table, operation.filter);
  if (kind === 'select') return [methods.select, [queryOf(operation)], (rows) => records(rows.length, rows)];
  if (kind === 'delete') return [methods.delete, [{ [operation.behavior]: null }, filter], counted];
  if (kind === 'update') {
    const fields = operation.changes.map(([name, , value]) => [name, literal(table, name, value)]);
    return [methods.update, [{ ...Object.fromEntries(fields), where_clause: filter }], counted];
  }
  const rows = rowsOf(operation, columns);
  if (operation.rows.length === 1 && !operation.conflict && !operation.returning) {
    return [methods.insert, [rows], () => counted(1)];
  }
  return [methods.insertMany, [rows, insertOptions(operation)], (ok) => records(ok.count, ok.rows)];
}

function functionCall({ operations, ending, key }) {
  const calls = operations.map(({ isFull, isCaught, ...operation }) => ({
    ...typedCall(operation, (name) => ({ hex: HEX[name] })),
    isFull,
    isCaught,
  }));
  return {
    method: PERFORM.method,
    args: [
      inputToWire(PERFORM, { calls: JSON.stringify(calls), ending }),
      key && { kind: 'text', value: key },
    ],
    read: (ok) => JSON.parse(ok, (name, value) => (value?.hex ? nameOf(value.hex) : value)),
  };
}

/** `read` makes the reply's `Ok` into a count and rows for each operation. */
export function messageOf(request) {
  const { via, operations, key, transaction } = request;
  if (via === 'function') return functionCall(request);
  if (via === 'own method') {
    const [method, args, read] = ownMethod(operations[0]);
    return { method, args: [...args, transaction?.id], read: (ok) => [read(ok)] };
  }
  const steps = operations.map((operation) => ({
    operation: operationOf(operation),
    expect: operation.expect,
  }));
  const batch = { steps, idempotency_key: key && { kind: 'text', value: key } };
  const method = via === 'batch' ? METHODS.batch : METHODS.batchQuery;
  return { method, args: [batch, transaction?.id], read: (ok) => ok.map(outcome) };
}

const CODES_OF_TAG = {
  AccessDenied: 'ACCESS_DENIED',
  Conflict: 'CONFLICT',
  LimitExceeded: 'LIMIT_EXCEEDED',
  Validation: 'INVALID_VALUE',
  Aborted: 'TRANSACTION_ABORTED',
  AlreadyCommitted: 'TRANSACTION_COMMITTED',
  TransactionNotFound: 'TRANSACTION_NOT_FOUND',
  FailedToAllocatePage: 'OUT_OF_MEMORY',
  StableMemoryError: 'STORAGE_FULL',
  PrimaryKeyConflict: 'PRIMARY_KEY_CONFLICT',
  BrokenForeignKeyReference: 'BROKEN_REFERENCE',
  ForeignKeyConstraintViolation: 'STILL_REFERENCED',
  InvalidQuery: 'INVALID_QUERY',
};

/** The code of either kind of `Err`. */
export function codeOf(error) {
  if (error.code) return error.code;
  const [outer] = Object.entries(error);
  const [tag, detail] = typeof outer[1] === 'object' ? Object.entries(outer[1])[0] : outer;
  if (tag === 'ConstraintViolation') return /unique/.test(detail) ? 'UNIQUE_CONFLICT' : 'CONSTRAINT_FAILED';
  return CODES_OF_TAG[tag] ?? tag;
}
