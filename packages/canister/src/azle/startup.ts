import { ANONYMOUS, FULL_RIGHTS, type Database, type Successors } from '#database';
import { canisterBridge, createEngine, type Engine } from '#engine';
import { Args, opt } from '#protocol';
import { useRowMaker } from '#query';
import { failure, type OneOf, type Slot } from '#schema';
import { principalAt } from '../candid/acl-endpoints.ts';
import { ic } from '../ic.ts';
import { compiledRows } from './compiled-rows.ts';
import { seedRandomness } from './entropy.ts';

type Arguments = [OneOf<{ Init: { allowed_principals: Slot[] }; Upgrade: null }> | null];

export function openCanisterEngine(): Engine {
  const engine = createEngine(canisterBridge());
  engine.sql.open();
  // An upgrade ends an unfinished restore.
  engine.storage.staging.clear();
  seedRandomness(engine.sql);
  useRowMaker(compiledRows);
  return engine;
}

/** Gives rights as the install or upgrade argument asks. Only a controller can pass one. */
export function applyArguments(database: Database, installing: boolean, successors: Successors): void {
  const { acl, engine } = database;
  const message = ic().msgArgData();
  const [args] =
    message.length > 0 ? (JSON.parse(engine.values.decoder([opt(Args)]).decode(message)) as Arguments) : [];
  if (installing && args && 'Upgrade' in args) {
    throw failure('INVALID_QUERY', 'Install with the Init argument: Upgrade is for upgrades.');
  }
  const listed =
    args && 'Init' in args ? args.Init.allowed_principals.map((slot) => principalAt(slot, database)) : [];
  const author = database.author(engine.values.caller());
  acl.followSchema(author, successors);
  for (const id of listed) acl.grant(author, id, FULL_RIGHTS);
  if (acl.hasManager()) return;
  if (author.id === ANONYMOUS) {
    throw failure(
      'ACCESS_DENIED',
      'Nobody could manage this database: deploy with an identity that is not anonymous, or list a principal in allowed_principals.',
    );
  }
  acl.grant(author, author.id, FULL_RIGHTS);
}

/** For a release with no sharded table, which would serve one shard's rows as if they were all. */
export function refuseIfInCluster({ sql }: Engine): void {
  if (sql.query("SELECT 1 FROM sqlite_schema WHERE name = '_cistern_shard'").length === 0) return;
  const others = "SELECT 1 FROM _cistern_shard WHERE json_array_length(state, '$.map.shards') IS NOT 1";
  if (sql.query(others).length > 0)
    throw failure(
      'INVALID_SCHEMA',
      'This canister is part of a cluster, so its tables must keep their shardBy.',
    );
}
