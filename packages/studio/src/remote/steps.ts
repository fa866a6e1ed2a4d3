// Runs the query model with values in their Candid form, since a Date, which the client takes, has no microseconds.
import { remoteMethod, type Messenger, type RemoteMethod } from '#client';
import { METHODS, named, type CandidType, type Method } from '#protocol';
import type { Operation, Query, Step } from '#query';
import type { WireOutcome } from '#transfer';

/** A value in it is a `WireCell`, or a plain one where the Candid type has only one kind. */
export type WireOperation = Operation<unknown>;
export type WireStep = Step<unknown>;

const plainTypes = new Map<CandidType, CandidType>();

/** The same Candid type, which takes and gives each value as the wire has it. */
function plain(type: CandidType): CandidType {
  if (typeof type === 'string') return type;
  switch (type.is) {
    case 'operand':
      return plain(type.type);
    case 'opt':
    case 'vec':
      return { ...type, item: plain(type.item) };
    case 'tuple':
      return { ...type, items: type.items.map(plain) };
    case 'record':
    case 'variant':
      return { ...type, fields: type.fields.map(([name, field]) => [name, plain(field)]) };
    case 'named': {
      // The decoder knows `Cell` by its name, and would drop the tags of its cases.
      const made = plainTypes.get(type) ?? named(`Plain${type.name}`, () => plain(type.resolve()));
      plainTypes.set(type, made);
      return made;
    }
  }
}

function plainMethod<Result>(method: Method): RemoteMethod<Result> {
  const remote = remoteMethod<Result>(method);
  return { ...remote, args: remote.args.map(plain), results: remote.results.map(plain) };
}

const BATCH = plainMethod<WireOutcome[]>(METHODS.batch);
const BATCH_QUERY = plainMethod<[WireOutcome]>(METHODS.batchQuery);
export const EXPLAIN = plainMethod<{ sql: string; steps: string[]; full_scan: boolean }>(METHODS.explain);

export async function read(messenger: Messenger, operation: WireOperation): Promise<WireOutcome> {
  return (await messenger.call(BATCH_QUERY, { steps: [{ operation }] }))[0];
}

export function write(messenger: Messenger, steps: WireStep[], transaction?: bigint): Promise<WireOutcome[]> {
  return messenger.call(BATCH, { steps }, transaction);
}

export function select(table: string, columns: string[], query: Partial<Query<unknown>>): WireOperation {
  return {
    Select: { table, query: { columns: { Columns: columns }, eager_relations: [], order_by: [], ...query } },
  };
}
