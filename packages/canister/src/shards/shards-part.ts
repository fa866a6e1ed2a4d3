import { notTheHome, runCommand, Shard, startShard, type Database } from '#database';
import { shardMethods, type Method } from '#protocol';
import { isOwnership, parseAs, type Ownership } from '#query';
import { failure, shardedTables, type SchemaDef, type Slot } from '#schema';
import { queryBatch } from '../candid/batch-endpoints.ts';
import { plainEndpoint, type Endpoint, type Guard } from '../candid/endpoint.ts';
import { ANY_RIGHT, OPERATOR } from '../candid/guards.ts';
import type { Extension } from '../extension.ts';
import { ic } from '../ic.ts';

export interface Shards extends Extension {
  readonly open: (database: Database) => Shard;
}

/** `served` gives all of the canister's endpoints, once they are known. Without it, this part adds none. */
export type ShardsPart = (
  schema: SchemaDef,
  served: (() => readonly Endpoint[]) | undefined,
) => Shards | undefined;

function ownershipIn(text: string): Ownership {
  const ownership = parseAs(isOwnership, text);
  if (ownership !== undefined) return ownership as Ownership;
  throw failure(
    'INVALID_QUERY',
    'The last argument of shard_read names buckets, in JSON. Use connectShards.',
  );
}

/** What a canister with a sharded table has: its place in a cluster, and the methods that read and change that. */
export const shardsPart: ShardsPart = (schema, served) => {
  if (shardedTables(schema).length === 0) return undefined;
  const methods = shardMethods();
  let shard: Shard;

  // A caller may have no right over any table, and yet need the map to call a function.
  const anyCaller: Guard = {
    needs: ANY_RIGHT.needs,
    admits: (caller, database) =>
      caller.access.hasRights ||
      (served?.() ?? []).some(
        ({ guard }) => guard !== anyCaller && !guard.isOpenToAll && guard.admits(caller, database),
      ),
  };
  const map = (method: Method): Endpoint =>
    plainEndpoint(method, anyCaller, () => {
      if (shard.mapText === undefined) throw notTheHome(shard);
      return { Ok: shard.mapText };
    });

  const read = (method: Method): Endpoint => ({
    method,
    guard: ANY_RIGHT,
    handle(shape, caller, database) {
      const last = shape.lastIndexOf(',[');
      const believed = database.engine.values.read(JSON.parse(shape.slice(last + 1, -1)) as Slot) as string;
      // Without its last argument it is the shape of a batch, and shares that batch's plans.
      shard.readLocally(ownershipIn(believed), () =>
        queryBatch(`${shape.slice(0, last)},null]`, caller, database),
      );
    },
  });

  const command = plainEndpoint(
    methods.command,
    OPERATOR,
    ([text, page]: [Slot, Slot], _caller, { engine }) => ({
      Ok: runCommand(shard, engine.values.read(text) as string, engine.values.read(page) as Uint8Array),
    }),
  );

  const endpoints = [
    map(methods.map),
    map(methods.meteredMap),
    read(methods.read),
    read(methods.meteredRead),
    command,
  ];
  return {
    open: (database) => (shard = new Shard(database, () => ic().inReplicatedExecution())),
    endpoints: () => (served ? endpoints : []),
    start: () => startShard(shard),
  };
};
