import { Principal } from 'cistern-db';
import {
  ANONYMOUS,
  ChangeLog,
  embeddedDatabase,
  retentionFrom,
  Shard,
  startDatabase,
  startShard,
  transactionLimits,
} from '#database';
import { generateMigration, migrationFile } from '#migrate';
import { openNodeEngine } from '#node-engine';

/** A database in this process, with what `setup` adds of a canister's parts. */
export function openWith(schema, setup = {}) {
  const exposed = [...schema.tables.values()];
  const runner = startDatabase(
    { engine: openNodeEngine({}), schema, exposed, limits: transactionLimits(), time: () => 0n, ...setup },
    { migrations: [migrationFile('001_tables.sql', generateMigration(schema, []).sql)], seeds: [], log() {} },
    ANONYMOUS,
  );
  const { database } = runner;
  const caller = { id: ANONYMOUS, access: database.embeddedAccess.full };
  return {
    runner,
    database,
    caller,
    db: embeddedDatabase(
      schema,
      () => runner,
      () => caller,
    ),
  };
}

export const withLog = (schema) => ({ openLog: (engine) => new ChangeLog(engine, schema, retentionFrom()) });

/** The home of a cluster of one, with its embedded database as `db`. */
export function openShard(schema, number) {
  const { db, database } = openWith(schema, {
    ...withLog(schema),
    ownId: Principal.fromUint8Array(Uint8Array.of(number, 1)).toHex().toLowerCase(),
    openShard: (opened) => new Shard(opened, () => true),
  });
  startShard(database.shard);
  return Object.assign(database.shard, { db });
}
