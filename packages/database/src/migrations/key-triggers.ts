// The temporary triggers that note, in a temporary table, each value of a foreign key that a script may have left
// without a parent. A row of NULLs with `doubt` set says that any value may have lost its parent.
import { quote } from '#schema/sql';
import { isIndexOn, rowidColumnOf, type KeyPart, type StoredKey } from './stored-keys.ts';

/** The start of the name of each such table and trigger. */
export const WATCH_PREFIX = '_cistern_watch_';

/** Triggers by name, each with the rest of its CREATE statement. */
export type Triggers = readonly (readonly [name: string, definition: string])[];

/** Whether a script can delete by REPLACE, and if so whether the tables' unique indexes and names stay as they are. */
export type Replacing = 'never' | 'known indexes' | 'any indexes';

export type WatchableKey = StoredKey & { readonly parts: readonly KeyPart[] };

export const isWatchable = (key: StoredKey): key is WatchableKey => key.parts !== undefined;

const cells = (row: string, names: readonly string[]): string =>
  names.map((name) => `${row}.${quote(name)}`).join(', ');

const anyChanged = (names: readonly string[], orItsType: boolean): string =>
  names
    .map(quote)
    .map(
      (name) =>
        `OLD.${name} IS NOT NEW.${name} COLLATE BINARY` +
        (orItsType ? ` OR typeof(OLD.${name}) <> typeof(NEW.${name})` : ''),
    )
    .join(' OR ');

export function childTriggers(notes: string, { child, columns, isAlike }: StoredKey): Triggers {
  const names = columns.map(({ name }) => name);
  const table = `main.${quote(child.name)}`;
  const body = `BEGIN INSERT INTO ${notes} VALUES (0, ${cells('NEW', names)}); END`;
  return [
    [`${notes}_added`, `AFTER INSERT ON ${table} ${body}`],
    [`${notes}_moved`, `AFTER UPDATE ON ${table} WHEN ${anyChanged(names, !isAlike)} ${body}`],
  ];
}

export function parentTriggers(notes: string, key: WatchableKey, replacing: Replacing): Triggers {
  const names = key.parts.map(({ to }) => to);
  const table = `main.${quote(key.parent.name)}`;
  const body = `BEGIN INSERT INTO ${notes} VALUES (0, ${cells('OLD', names)}); END`;
  const lookAhead = replacing === 'never' ? '' : noteReplaced(notes, key, replacing);
  // Another trigger's update can put a row in the way of a REPLACE after the look ahead.
  const when = lookAhead === '' ? `WHEN ${anyChanged(names, false)}` : '';
  const triggers: [string, string][] = [
    [`${notes}_deleted`, `AFTER DELETE ON ${table} ${body}`],
    [`${notes}_changed`, `AFTER UPDATE ON ${table} ${when} ${body}`],
  ];
  if (lookAhead === '') return triggers;
  for (const event of ['INSERT', 'UPDATE'])
    triggers.push([`${notes}_${event}`, `BEFORE ${event} ON ${table} BEGIN ${lookAhead} END`]);
  return triggers;
}

/** REPLACE deletes rows without firing a trigger, so these statements note beforehand those that are in a new row's way. */
function noteReplaced(notes: string, { parent, parts }: WatchableKey, replacing: Replacing): string {
  const doubt = (condition: string): string => `INSERT INTO ${notes} (doubt) SELECT 1 WHERE ${condition};`;
  if (replacing === 'any indexes') return doubt('1');
  const names = parts.map(({ to }) => to);
  const note = (condition: string): string =>
    `INSERT INTO ${notes} SELECT 0, ${cells('held', names)} FROM main.${quote(parent.name)} AS held WHERE ${condition};`;

  // A row that gives way to one with the same key loses nothing.
  const isKey = ({ name, collation }: { name: string | null; collation: string }): boolean =>
    parts.some((part) => part.to === name && part.collation === collation);
  const others = parent.indexes.filter(
    (index) => index.isUnique && !(isIndexOn(index, names) && index.columns.every(isKey)),
  );
  const statements = others.map((index) => {
    const columns = index.columns.map(({ name }) => parent.columns.find((column) => column.name === name));
    if (index.isPartial || columns.some((column) => !column || column.isGenerated)) return doubt('1');
    const same = index.columns.map(
      ({ name, collation }) =>
        `held.${quote(name ?? '')} = NEW.${quote(name ?? '')} COLLATE ${quote(collation)}`,
    );
    // REPLACE gives a NULL its column's default only after this has run.
    const defaults = columns.flatMap((column) =>
      column?.isNotNull && column.hasDefault ? [doubt(`typeof(NEW.${quote(column.name)}) = 'null'`)] : [],
    );
    return note(same.join(' AND ')) + defaults.join('');
  });
  const isKeyRowid = names.length === 1 && names[0] === rowidColumnOf(parent)?.name;
  if (parent.hasRowid && !isKeyRowid) {
    const isHidden = parent.columns.some(({ name }) => /^_rowid_$/i.test(name));
    statements.push(isHidden ? doubt('1') : note('held._rowid_ = NEW._rowid_'));
  }
  return statements.join('');
}
