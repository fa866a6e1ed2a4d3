import { canisterBridge } from '../../../engine/src/bridge/canister-bridge.ts';
import { createEngine } from '../../../engine/src/create-engine.ts';
import { opt } from '../../../protocol/src/candid/types.ts';
import { failure } from '../../../schema/src/errors.ts';
import type { Slot } from '../../../schema/src/model/values.ts';
import type { OneOf } from '../../../query/src/model.ts';
import { Args } from '../../../protocol/src/methods/service.ts';
import { ANONYMOUS } from '../../../database/src/access/caller.ts';
import { FULL_RIGHTS } from '../../../database/src/access/grants.ts';
import type { Successors } from '../../../database/src/access/successors.ts';
import { Database, type DatabaseSetup } from '../../../database/src/database.ts';
import { principalAt } from '../candid/acl-endpoints.ts';
import { seedRandomness } from './entropy.ts';
import { ic } from '../ic.ts';

type Arguments = [OneOf<{ Init: { allowed_principals: Slot[] }; Upgrade: null }> | null];

export function openCanisterDatabase(setup: Omit<DatabaseSetup, 'engine' | 'time'>): Database {
  const engine = createEngine(canisterBridge());
  engine.sql.open();
  // An upgrade ends an unfinished restore.
  engine.storage.staging.clear();
  seedRandomness(engine.sql);
  return new Database({ ...setup, engine, time: () => ic().time() });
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
      'Nobody could manage this database: list a principal in allowed_principals.',
    );
  }
  acl.grant(author, author.id, FULL_RIGHTS);
}
