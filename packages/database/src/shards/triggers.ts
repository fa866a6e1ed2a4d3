// The triggers that refuse a write to what this canister does not own, on every route, and list the writes to
// buckets that are being sent. They are temporary, so the file holds none.
import { MOST_BUCKET_ROWS } from '#query';
import { placementOf, type SchemaDef, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import { LOG_TRIGGER_PREFIX } from '../internal-tables.ts';
import { refuse } from '../plan/sql/text.ts';
import type { CarriedTable } from './carried-table.ts';
import { notAtHome, unlessBucketIs } from './refusals.ts';
import { HOME, MEMBER, OPEN, ROLE, SENDING, stateOfBucket, stateOfTenant } from './state.ts';

/** The `source` of idempotency keys. Sharded tables come after it, and copied ones before. */
export const KEYS_SOURCE = 0;
export const OUTBOX_END = 'ifnull((SELECT max(seq) FROM _cistern_outbox), 0)';
/** If a move is abandoned, its outbox grows no longer than this. It must then begin again. */
export const MOST_OUTBOX_ENTRIES = 10 * MOST_BUCKET_ROWS;

type Trigger = readonly [event: string, condition: string, body: string];

const listed = (source: number, key: string): string =>
  `INSERT INTO _cistern_outbox (source, key) SELECT ${source}, ${key} WHERE ${OUTBOX_END} < ${MOST_OUTBOX_ENTRIES};`;

function shardedTriggers(stored: CarriedTable): Trigger[] {
  const { name, tenant, table, source } = stored;
  const stateOf = (row: string): string => stateOfTenant(`${row}.${tenant}`);
  const written = (row: string): string =>
    `SELECT ${unlessBucketIs(stateOf(row), [SENDING], table.name)}; ${listed(source, stored.key(row))}`;
  const staysPut = refuse({
    code: 'INVALID_QUERY',
    message: `A row of ${table.name} cannot change its tenant. Delete it, and insert another.`,
    table: table.name,
    column: table.shardBy,
  });
  const changesTenant = `old.${tenant} IS NOT new.${tenant} COLLATE BINARY`;
  return [
    [`BEFORE INSERT ON main.${name}`, `${stateOf('new')} <> ${OPEN}`, written('new')],
    [`BEFORE DELETE ON main.${name}`, `${stateOf('old')} <> ${OPEN}`, written('old')],
    [
      `BEFORE UPDATE ON main.${name}`,
      `${stateOf('old')} <> ${OPEN} OR ${changesTenant}`,
      `SELECT ${staysPut} WHERE ${changesTenant}; ${written('old')} ${listed(source, stored.key('new'))}`,
    ],
  ];
}

/** Only the home writes these. It cannot see the other shards' rows, so it must keep every key that they may refer to. */
function unshardedTriggers({ name, storedName, referencedBy }: TableDef): Trigger[] {
  const on = `ON main.${quote(storedName)}`;
  const triggers = ['INSERT', 'UPDATE', 'DELETE'].map((event): Trigger => [
    `BEFORE ${event} ${on}`,
    `${ROLE} = ${MEMBER}`,
    `SELECT ${refuse(notAtHome(name))};`,
  ]);
  const keys = referencedBy.filter(({ table }) => table.shardBy !== undefined);
  const [key] = keys;
  if (!key) return triggers;
  const kept = `SELECT ${refuse({
    code: 'STILL_REFERENCED',
    message: `Rows of ${key.table.name} on other shards may refer to this row of ${name}, so it cannot be deleted or change its key. Mark it as retired instead.`,
    table: key.table.name,
  })};`;
  const changed = keys
    .flatMap(({ targetColumns }) => targetColumns.map((column) => quote(column.storedName)))
    .map((column) => `old.${column} IS NOT new.${column}`);
  return [
    ...triggers,
    [`BEFORE DELETE ${on}`, `${ROLE} = ${HOME}`, kept],
    [`BEFORE UPDATE ${on}`, `(${changed.join(' OR ')}) AND ${ROLE} = ${HOME}`, kept],
  ];
}

/** A key is kept just after its request has run, so the last bucket that was judged is the request's. */
const keyTriggers = (): Trigger[] => [
  [
    'AFTER INSERT ON main._idempotency',
    '1',
    `DELETE FROM _cistern_key_buckets WHERE id = new.id OR id < (SELECT min(id) FROM _idempotency);
     INSERT INTO _cistern_key_buckets VALUES (new.id, cistern_bucket());`,
  ],
  [
    'AFTER INSERT ON main._idempotency',
    `${stateOfBucket('cistern_bucket()')} = ${SENDING}`,
    listed(KEYS_SOURCE, 'cistern_row(new.owner, new.key)'),
  ],
];

export function createTriggers(schema: SchemaDef, sharded: readonly CarriedTable[]): string {
  const unsharded = [...placementOf(schema)].flatMap(([table, place]) => (place === 'sharded' ? [] : table));
  return [...sharded.flatMap(shardedTriggers), ...unsharded.flatMap(unshardedTriggers), ...keyTriggers()]
    .map(
      ([event, condition, body], index) =>
        `CREATE TEMP TRIGGER IF NOT EXISTS ${LOG_TRIGGER_PREFIX}shard_${index} ${event} WHEN ${condition} BEGIN ${body} END;`,
    )
    .join('\n');
}
