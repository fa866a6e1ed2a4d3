import {
  CisternError,
  failure,
  type ColumnDef,
  type ErrorCode,
  type SchemaDef,
  type TableDef,
} from '#schema';
import { describe, type ColumnInfo, type TableInfo } from '../admin/status.ts';
import type { Messenger } from '../calls/messenger.ts';
import { isInteger, MISMATCH_ADVICE } from './cells.ts';

interface Difference {
  readonly table: string;
  /** The column or relation, unless it concerns the whole table. */
  readonly name?: string;
  readonly text: string;
  /** Only the values that do not fit are affected. */
  readonly isCompatible?: boolean;
}

function compareColumn(ours: ColumnDef, theirs: ColumnInfo | undefined): string | undefined {
  if (!theirs) return "is in this client's schema, but not in the canister";
  if (theirs.kind !== ours.kind)
    return `is ${theirs.kind} in the canister, but ${ours.kind} in this client's schema`;
  if (theirs.nullable !== ours.nullable) {
    return `is ${theirs.nullable ? '' : 'not '}nullable in the canister, unlike in this client's schema`;
  }
  if (ours.default && !theirs.hasDefault && !theirs.nullable) return 'has no default in the canister';
  const added = ours.values && theirs.enumValues?.find((value) => !ours.values?.includes(value));
  return added === undefined
    ? undefined
    : `can be '${added}' in the canister, but not in this client's schema`;
}

function compareTable(ours: TableDef, theirs: TableInfo | undefined, visible: Set<string>): Difference[] {
  const table = ours.name;
  if (!theirs)
    return [{ table, text: `The canister has no table ${table}, or none that this caller may use.` }];
  const differences: Difference[] = [];
  const add = (name: string, text: string, isCompatible = false): number =>
    differences.push({ table, name, text: `${table}.${name} ${text}.`, isCompatible });

  for (const column of ours.columns) {
    const other = theirs.columns.find(({ name }) => name === column.name);
    const text = compareColumn(column, other);
    const isResized = other && other.kind !== column.kind && isInteger(other.kind) && isInteger(column.kind);
    if (text) add(column.name, text, isResized);
  }
  for (const { name, nullable, hasDefault } of theirs.columns) {
    if (ours.column.has(name) || nullable || hasDefault) continue;
    add(name, "needs a value in the canister, but is not in this client's schema");
  }
  for (const { name, many, target } of ours.relations.values()) {
    const other = theirs.relations.find((relation) => relation.name === name);
    if (!visible.has(target.name) || (other?.many === many && other.table === target.name)) continue;
    add(name, `is not a relation to ${many ? 'many rows' : 'one row'} of ${target.name} in the canister`);
  }
  const [ourKey, theirKey] = [
    ours.primaryKey.map(({ name }) => name).join(', '),
    theirs.primaryKey.join(', '),
  ];
  if (ourKey !== theirKey) {
    const text = `The key of ${table} is (${theirKey}) in the canister, but (${ourKey}) in this client's schema.`;
    differences.push({ table, name: theirKey, text });
  }
  return differences;
}

async function differencesOf(schema: SchemaDef, messenger: Messenger): Promise<Difference[]> {
  const theirs = new Map((await describe(messenger)).map((table) => [table.name, table]));
  const visible = new Set(theirs.keys());
  return [...schema.tables.values()].flatMap((table) => compareTable(table, theirs.get(table.name), visible));
}

export async function checkSchema(schema: SchemaDef, messenger: Messenger): Promise<string[]> {
  return (await differencesOf(schema, messenger))
    .filter(({ isCompatible }) => !isCompatible)
    .map(({ text }) => text);
}

/**
 * The client has checked the request against its own schema, so these suggest that the canister has another.
 * UNKNOWN_TABLE does not: the canister gives it for a table whose endpoints are off as well.
 */
const SUSPECT: readonly ErrorCode[] = ['UNKNOWN_COLUMN', 'MISSING_VALUE', 'INVALID_VALUE', 'INVALID_QUERY'];

/** The error itself, or the difference between the two schemas that lies behind it. */
export async function diagnose(error: unknown, schema: SchemaDef, messenger: Messenger): Promise<unknown> {
  if (!(error instanceof CisternError) || !SUSPECT.includes(error.code) || error.table === undefined)
    return error;
  const words = new Set(error.column === undefined ? error.message.split(/\W+/) : [error.column]);
  const causes = (await differencesOf(schema, messenger).catch(() => [])).filter(
    ({ table, name }) => table === error.table && (name === undefined || words.has(name)),
  );
  if (causes.length === 0) return error;
  const message = `${causes.map(({ text }) => text).join(' ')} ${MISMATCH_ADVICE}`;
  return failure('SCHEMA_MISMATCH', message, error, { cause: error });
}
