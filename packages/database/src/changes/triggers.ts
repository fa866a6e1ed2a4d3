// The triggers that write the log. They are temporary, so the file holds none, and any SQLite can write to it.
import { LOG_ENTRY_BYTES } from '#engine';
import type { ColumnDef, TableDef } from '#schema';
import { quote } from '#schema/sql';
import { LOG_TRIGGER_PREFIX } from '../internal-tables.ts';
import { balanced, packedBy } from '../plan/sql/text.ts';
import { DELETE, INSERT, PROTECTED_UPDATE, UPDATE } from './entries.ts';
import type { LoggedTable } from './logged-tables.ts';

const EVENTS = ['insert', 'update', 'rekey', 'delete'] as const;

export const triggerNames = (id: number): string[] =>
  EVENTS.map((event) => `${LOG_TRIGGER_PREFIX}${id}_${event}`);

/** Adds an entry to the log. Each argument is SQL. */
export function appendEntry(
  id: number,
  kind: number | string,
  old = 'NULL',
  fresh = 'NULL',
  seq = 'NULL',
): string {
  const stored = `SELECT total + ${LOG_ENTRY_BYTES} + ifnull(length(last.old), 0) + ifnull(length(last.new), 0)
    FROM _cistern_log AS last ORDER BY seq DESC LIMIT 1`;
  const total = `coalesce(cistern_log_total(), cistern_log_total(ifnull((${stored}), 0)))`;
  return `INSERT INTO _cistern_log VALUES (${seq}, ${id}, ${kind}, cistern_time(), ${total}, ${old}, ${fresh});`;
}

function image({ columns }: TableDef, row: string, kept: readonly ColumnDef[]): string {
  const cells = columns.map((column) =>
    kept.includes(column) ? `${row}.${quote(column.storedName)}` : 'NULL',
  );
  return packedBy('cistern_image', cells);
}

function differs(columns: readonly ColumnDef[]): string {
  const names = columns.map(({ storedName }) => quote(storedName));
  const tests = names.map((name) => `old.${name} IS NOT new.${name} COLLATE BINARY`);
  return tests.length > 0 ? balanced(tests, ' OR ') : '0';
}

/** SQLite fires temporary triggers first, so the log has a write before any that the file's own triggers add to it. */
export function createTriggers(id: number, { table, watched, judged }: LoggedTable): string {
  const { primaryKey, storedName, referencedBy, rules } = table;
  const kept = table.changes ? table.columns : judged;
  const [old, fresh] = [image(table, 'old', judged), image(table, 'new', kept)];
  // A foreign key's action runs before any trigger, and may have changed this very row again.
  const isSameRow = primaryKey.map((key) => `stored.${quote(key.storedName)} = new.${quote(key.storedName)}`);
  const stored = `coalesce((SELECT ${image(table, 'stored', kept)} FROM main.${quote(storedName)} AS stored
    WHERE ${isSameRow.join(' AND ')}), ${fresh})`;
  const isReferredToByKey = referencedBy.every(({ targetColumns }) =>
    targetColumns.every((column) => primaryKey.includes(column)),
  );

  const others = watched.filter((column) => !primaryKey.includes(column));
  const open = others.filter((column) => !rules.protected.read.has(column));
  const kind = open.length < others.length ? `iif(${differs(open)}, ${UPDATE}, ${PROTECTED_UPDATE})` : UPDATE;
  const triggers: Record<(typeof EVENTS)[number], [event: string, condition: string, body: string]> = {
    insert: ['INSERT', '1', appendEntry(id, INSERT, undefined, fresh)],
    update: [
      'UPDATE',
      `NOT ${differs(primaryKey)} AND ${differs(others)}`,
      appendEntry(id, kind, old, isReferredToByKey ? fresh : stored),
    ],
    rekey: [
      'UPDATE',
      differs(primaryKey),
      appendEntry(id, DELETE, old) + appendEntry(id, INSERT, undefined, stored),
    ],
    delete: ['DELETE', '1', appendEntry(id, DELETE, old)],
  };
  return EVENTS.map((name) => {
    const [event, condition, body] = triggers[name];
    return `CREATE TEMP TRIGGER ${LOG_TRIGGER_PREFIX}${id}_${name} AFTER ${event} ON main.${quote(storedName)}
      WHEN CASE WHEN ${condition} THEN cistern_logs(${id}) END BEGIN ${body} END;`;
  }).join('\n');
}
