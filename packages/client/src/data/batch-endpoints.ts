import { METHODS, named, record, scalar, variant, vec, WIRE_KINDS, type CandidType } from '#protocol';
import type { BaseValue, ValueKind } from '#schema';
import { remoteMethod } from '../calls/remote-method.ts';

/** A cell of a reply, such as `{ Text: 'a' }`. The tag lets the client check its kind against the schema. */
export type TaggedCell = Readonly<Record<string, BaseValue | TaggedCell[] | TaggedCell[][] | undefined>>;

export interface TaggedOutcome {
  readonly count: bigint;
  readonly columns: readonly { readonly name: string }[];
  readonly rows: TaggedCell[][];
}

export const KIND_OF_TAG = new Map(
  Object.entries(WIRE_KINDS).map(([kind, [tag]]) => [tag, kind as ValueKind]),
);

const Tagged: CandidType = named('TaggedCell', () =>
  variant({
    ...Object.fromEntries([...KIND_OF_TAG].map(([tag, kind]) => [tag, scalar(kind)])),
    Null: 'null',
    Row: vec(Tagged),
    Rows: vec(vec(Tagged)),
  }),
);

const Outcomes = vec(
  record({ count: 'nat64', columns: vec(record({ name: 'text' })), rows: vec(vec(Tagged)) }),
);

export const BATCH = remoteMethod<TaggedOutcome[]>(METHODS.batch, Outcomes);
export const BATCH_QUERY = { ...BATCH, name: METHODS.batchQuery.name, mode: METHODS.batchQuery.mode };
