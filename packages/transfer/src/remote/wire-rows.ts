// Rows in their Candid form. The typed client is not used: it needs the table classes, and its Date has no microseconds.
import { remoteMethod } from '#client';
import { METHODS, opt, record, variant, vec, WIRE_KINDS } from '#protocol';
import type { ValueKind } from '#schema';

/** A variant: a kind's tag and its wire value, `Null`, or in a row to insert `Default`. */
export type WireCell = Readonly<Record<string, unknown>>;

export interface WireOutcome {
  readonly count: bigint;
  readonly columns: readonly { readonly name: string }[];
  readonly rows: readonly WireCell[][];
}

export const NULL: WireCell = { Null: null };
export const DEFAULT: WireCell = { Default: null };

const KIND_OF_TAG = new Map(Object.entries(WIRE_KINDS).map(([kind, [tag]]) => [tag, kind as ValueKind]));

export const wireCell = (kind: ValueKind, value: unknown): WireCell => ({ [WIRE_KINDS[kind][0]]: value });

/** A cell's kind and value. The kind is undefined for NULL and for a default. */
export function openCell(cell: WireCell): [kind: ValueKind | undefined, value: unknown] {
  const [tag = ''] = Object.keys(cell);
  return [KIND_OF_TAG.get(tag), cell[tag]];
}

const Cell = variant({ ...Object.fromEntries(Object.values(WIRE_KINDS)), Null: 'null', Default: 'null' });
const Outcome = record({ count: 'nat64', columns: vec(record({ name: 'text' })), rows: vec(vec(Cell)) });

const Insert = record({
  table: 'text',
  columns: vec('text'),
  rows: vec(vec(Cell)),
  on_conflict: opt(record({ target: vec('text'), action: variant({ Ignore: 'null', Update: vec('text') }) })),
});

export const SQL_QUERY = remoteMethod<WireOutcome>(METHODS.sqlQuery, Outcome);
export const SQL_EXECUTE = remoteMethod<WireOutcome>(METHODS.sqlExecute, Outcome);
export const READ_BATCH = remoteMethod<[WireOutcome]>(METHODS.batchQuery, vec(Outcome));
export const INSERT_BATCH = {
  ...remoteMethod<[WireOutcome]>(METHODS.batch, vec(Outcome)),
  args: [record({ steps: vec(record({ operation: variant({ Insert }) })), idempotency_key: opt('text') })],
};
