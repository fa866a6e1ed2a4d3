// One page of a table's changes, as one statement. Its first row has the next position, and each other row a change.
import type { Output } from '#engine';
import type { Changes } from '#query';
import { failure, type Slot, type TableDef } from '#schema';
import type { Rights } from '../plan/access/rights.ts';
import { onlyStatement, type Compiled, type Planning } from '../plan/planning.ts';
import { amount } from '../plan/reads/ordering.ts';
import { Builder } from '../plan/sql/builder.ts';
import { listOf, type Source } from '../plan/sql/source.ts';
import { CALLER, checked, type Check } from '../plan/sql/text.ts';
import { imageOf, LAST_SEQ, PROTECTED_UPDATE } from './entries.ts';
import { sightHasChanged } from './sight.ts';

const DEFAULT_PAGE = 1000;
/** The most entries, of all tables, that one call looks at. */
const MOST_ENTRIES = 20_000;
/** A position's first value, which tells it from the cursor of a page of rows. */
const POSITION_TAG = 1;

type Ids = (table: TableDef) => number;

const shown = (rights: Rights, row: Source): Source =>
  rights.masks(row.table) ? rights.predicates.masked(row) : row;

/** The entries in a range that the caller may know of, with whether it could see the row before and after each. */
function visibleEntries(rights: Rights, table: TableDef, range: string): string {
  const [old, fresh] = [imageOf(table, '_cistern_entry.old'), imageOf(table, '_cistern_entry.new')];
  const sees = (image: string, row: Source): string =>
    `_cistern_entry.${image} IS NOT NULL` +
    (rights.reach(table, 'read') === 'all' ? '' : ` AND (${rights.predicates.allows('read', row)}) IS TRUE`);
  const secrets = (row: Source): string =>
    listOf(shown(rights, row).all([...table.rules.protected.read.keys()]));
  // That a hidden value has changed is hidden too.
  const looksDifferent = rights.masks(table)
    ? ` AND (kind <> ${PROTECTED_UPDATE} OR was_seen <> is_seen OR (${secrets(old)}) IS NOT (${secrets(fresh)}))`
    : '';
  return `SELECT seq, ${sees('old', old)} AS was_seen, ${sees('new', fresh)} AS is_seen
    FROM _cistern_log AS _cistern_entry WHERE ${range} AND (was_seen OR is_seen)${looksDifferent} ORDER BY seq`;
}

const expired = ({ name }: TableDef, reason: string): Check[1] => ({
  code: 'POSITION_EXPIRED',
  message: `The changes of ${name} cannot go on from this position: ${reason}. Take a new one, and read the rows afresh.`,
  table: name,
});

/** What must hold of the other rows that the caller's policies look at. */
function sightChecks({ rights, context }: Planning, table: TableDef, after: string, idOf: Ids): Check[] {
  const { allowed, protected: secret } = table.rules;
  const ways = rights.reach(table, 'read') === 'all' ? [] : allowed.read;
  const policies = [
    ...ways.filter(({ anonymous }) => anonymous || !context.access.isAnonymous).map(({ filter }) => filter),
    ...(rights.masks(table) ? secret.read.values() : []),
  ];
  const hasChanged = sightHasChanged({ predicates: rights.predicates, idOf, after }, table, policies);
  if (hasChanged === undefined) return [];
  return [
    [`${LAST_SEQ} - ${after} <= ${MOST_ENTRIES}`, expired(table, 'it is too far behind')],
    [`NOT ${hasChanged}`, expired(table, 'a row that decides what the caller may see has changed')],
  ];
}

export function compileChanges(planning: Planning, request: Changes<Slot>, idOf: Ids): Compiled {
  const { rights } = planning;
  const table = rights.table(request.table);
  const seesAll = rights.require(table, 'read') === 'all' && !rights.masks(table);
  const builder = new Builder(planning);
  const fresh = shown(rights, imageOf(table, '_cistern_entry.new'));
  const chosen = fresh.chosen(request.columns);
  const { key } = imageOf(table, 'coalesce(_cistern_entry.new, _cistern_entry.old)');
  const [keyLayout, rowLayout] = [builder.nest(key), builder.nest(chosen)];
  const outputs: Output[] = [
    { name: 'kind', type: { kind: 'text' }, nullable: true },
    { name: 'key', layout: keyLayout, many: false },
    { name: 'row', layout: rowLayout, many: false },
    { name: 'next', type: { kind: 'blob' }, nullable: true },
    { name: 'more', type: { kind: 'boolean' }, nullable: true },
  ];

  // A position names an entry, by its number and its time; the table's last restart; and whose sight it follows.
  const logged = `FROM _cistern_logged WHERE id = ${idOf(table)}`;
  const reader = seesAll ? 'NULL' : CALLER;
  const timeAt = (seq: string): string => `(SELECT time FROM _cistern_log WHERE seq = ${seq})`;
  const positionAt = (seq: string): string =>
    `cistern_pack(${POSITION_TAG}, ${seq}, ${timeAt(seq)}, (SELECT epoch ${logged}), ${reader})`;
  if (!request.after)
    return onlyStatement(
      builder.build(`SELECT NULL, NULL, NULL, ${positionAt(LAST_SEQ)}, 0`, outputs, table),
    );
  if (request.after[1] === 'null') throw failure('INVALID_VALUE', 'A position cannot be null. Leave it out.');

  const position = builder.value(request.after, { kind: 'blob', name: 'after' });
  const part = (index: number): string => `cistern_unpack(${position}, ${index}, ${POSITION_TAG})`;
  const [after, time] = [part(1), part(2)];
  const checks: Check[] = [
    [
      `(SELECT epoch = ${part(3)} AND since <= ${after} ${logged})`,
      expired(table, 'it is of another table, or from before a restore or a change to the table'),
    ],
    [`${part(4)} IS ${reader}`, expired(table, 'it was given to another caller, or under other grants')],
  ];
  const isNodeBehind = `${after} > ${LAST_SEQ} AND ${time} >= cistern_time()`;
  const next = checked(
    [
      [`${timeAt(after)} = ${time}`, expired(table, 'the log no longer holds it')],
      ...sightChecks(planning, table, after, idOf),
    ],
    positionAt('_cistern_end.seq'),
  );

  const limit = request.limit ? `max(1, ${amount(builder, request.limit, 'limit')})` : DEFAULT_PAGE;
  const range = `seq > ${after} AND seq <= ${after} + ${MOST_ENTRIES} AND source = ${idOf(table)}`;
  const sql = `WITH _cistern_page AS MATERIALIZED (${visibleEntries(rights, table, range)} LIMIT ${limit})
    SELECT NULL, NULL, NULL, ${checked(checks, `iif(${isNodeBehind}, ${position}, ${next})`)}, _cistern_end.seq < ${LAST_SEQ}
    FROM (SELECT iif(count(*) = ${limit}, max(seq), min(${LAST_SEQ}, ${after} + ${MOST_ENTRIES})) AS seq FROM _cistern_page)
      AS _cistern_end
    UNION ALL
    SELECT CASE WHEN NOT is_seen THEN 'delete' WHEN was_seen THEN 'update' ELSE 'insert' END,
      cistern_row(${keyLayout}, ${listOf(key)}),
      CASE WHEN is_seen THEN cistern_row(${[rowLayout, ...chosen.map((field) => field.sql)].join(', ')}) END, NULL, NULL
    FROM _cistern_page CROSS JOIN _cistern_log AS _cistern_entry USING (seq)`;
  return onlyStatement(builder.build(sql, outputs, table));
}
