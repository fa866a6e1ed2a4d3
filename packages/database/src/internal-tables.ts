/**
 * The tables that belong to the canister, and not to its data: a restore keeps the canister's own,
 * but for `_idempotency`, which tells of writes and so goes with the rows.
 * AUTOINCREMENT on `_acl_log` also makes sure that `sqlite_sequence` exists.
 */
export const INTERNAL_TABLES = {
  _acl: '(principal BLOB NOT NULL, permission TEXT NOT NULL, PRIMARY KEY (principal, permission)) WITHOUT ROWID',
  _acl_log: `(id INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL, changed_by BLOB NOT NULL,
    subject BLOB NOT NULL, granted INTEGER NOT NULL, permission TEXT NOT NULL)`,
  _commits: '(id INTEGER PRIMARY KEY, owner BLOB, time INTEGER NOT NULL)',
  _idempotency: `(id INTEGER PRIMARY KEY, owner BLOB NOT NULL, key TEXT NOT NULL, time INTEGER NOT NULL,
    digest TEXT NOT NULL, reply BLOB NOT NULL, UNIQUE (owner, key))`,
} as const;

export const CREATE_INTERNAL_TABLES: string = Object.entries(INTERNAL_TABLES)
  .map(([name, body]) => `CREATE TABLE IF NOT EXISTS ${name} ${body};`)
  .join('\n');

/** The tables of the change log and of the trees that follow it, which only some schemas have. */
export const LOG_TABLES: readonly string[] = ['_cistern_log', '_cistern_logged', '_cistern_trees'];
export const LOG_TRIGGER_PREFIX = '_cistern_log_';

/** The tables of a canister that has a sharded table. */
export const SHARD_TABLES: readonly string[] = [
  '_cistern_shard',
  '_cistern_buckets',
  '_cistern_outbox',
  '_cistern_inbox',
  '_cistern_key_buckets',
];

export const dropTables = (names: readonly string[]): string =>
  names.map((name) => `DROP TABLE IF EXISTS ${name};`).join('');
