import type { SqlEngine } from '#engine';
import type { OnDelete, OnUpdate, ValueType } from '#schema';
import type { StoredForeignKey } from '../catalog/catalog.ts';
import { describeForeignKey } from '../compare/keys.ts';
import { hasTrigger } from '../compare/set-null.ts';
import { sameName } from '../sql/names.ts';
import { suitability } from '../types/affinity.ts';
import { storageOf } from '../types/declared-type.ts';
import { ColumnRows } from '../types/fits.ts';
import { sameFields, type PulledField, type PulledForeignKey, type PulledTable } from './model.ts';

const sameType = (a: ValueType, b: ValueType): boolean => a.kind === b.kind && storageOf(a) === storageOf(b);

/** Gives each table its foreign keys, and returns a note for each that a class cannot declare. */
export function linkTables(sql: SqlEngine, tables: readonly PulledTable[]): string[] {
  const links = tables.flatMap((table) =>
    table.stored.foreignKeys.map((stored) => ({ table, stored, key: resolve(sql, tables, table, stored) })),
  );

  // A column takes the type of the one that it refers to, which may itself refer to another.
  for (let round = 0, changed = true; changed && round < links.length; round++) {
    changed = false;
    for (const { table, key } of links) {
      for (const [i, field] of key?.fields.entries() ?? []) {
        const type = key?.targetFields[i]?.type ?? field.type;
        if (sameType(field.type, type) || !canHold(sql, table, field, type)) continue;
        field.type = type;
        changed = true;
      }
    }
  }

  return links.flatMap(({ table, stored, key }) => {
    if (!key?.fields.every((field, i) => sameType(field.type, key.targetFields[i]?.type ?? field.type))) {
      const reason = key === undefined ? 'its target has no class' : 'its two ends differ in type';
      return `The foreign key of ${table.stored.name} ${describeForeignKey(stored)} gets no relation, as ${reason}. SQLite still enforces it.`;
    }
    const isRepeat = table.foreignKeys.some(
      (other) => other.target === key.target && sameFields(other.fields, key.fields),
    );
    if (!isRepeat) table.foreignKeys.push(key);
    return [];
  });
}

export function fieldsNamed(table: PulledTable, storedNames: readonly string[]): PulledField[] {
  return storedNames.flatMap((name) => table.fields.filter(({ storedName }) => sameName(storedName, name)));
}

function resolve(
  sql: SqlEngine,
  tables: readonly PulledTable[],
  table: PulledTable,
  key: StoredForeignKey,
): PulledForeignKey | undefined {
  const target = tables.find(({ stored }) => sameName(stored.name, key.target));
  if (target === undefined) return undefined;
  const fields = fieldsNamed(table, key.columns);
  const targetFields = fieldsNamed(target, key.targetColumns);
  const nulled = fields.filter(({ nullable }) => nullable).map(({ storedName }) => storedName);
  const isTriggered =
    key.onDelete === 'NO ACTION' &&
    nulled.length > 0 &&
    nulled.length < fields.length &&
    hasTrigger(sql, { table: table.stored.name, key, nulled });
  const action = isTriggered ? 'setNull' : onDelete(key, fields);
  return {
    fields,
    target,
    targetFields,
    onDelete: action,
    onUpdate: onUpdate(key, fields, targetFields),
    // With `noAction` in place of an action that it cannot say, the class must refuse a delete at once.
    deferred: key.deferred && (action !== 'noAction' || key.onDelete === 'NO ACTION'),
  };
}

/** An action that a class cannot declare stays in the migrations alone. */
function onUpdate(
  key: StoredForeignKey,
  fields: readonly PulledField[],
  targetFields: readonly PulledField[],
): OnUpdate | undefined {
  if (key.onUpdate === 'RESTRICT') return 'restrict';
  if ([...fields, ...targetFields].some(({ column }) => column?.computed !== undefined)) return undefined;
  if (key.onUpdate === 'CASCADE') return 'cascade';
  return key.onUpdate === 'SET NULL' && fields.every(({ nullable }) => nullable) ? 'setNull' : undefined;
}

function onDelete(key: StoredForeignKey, fields: readonly PulledField[]): OnDelete {
  if (key.onDelete === 'CASCADE') return 'cascade';
  if (key.onDelete === 'RESTRICT') return 'restrict';
  const canBeNull = fields.every(({ nullable, column }) => nullable && column?.computed === undefined);
  return key.onDelete.startsWith('SET') && canBeNull ? 'setNull' : 'noAction';
}

function canHold(sql: SqlEngine, { stored }: PulledTable, { column }: PulledField, type: ValueType): boolean {
  if (column === undefined || column.recorded !== undefined) return false;
  const rows = new ColumnRows(sql, stored.name, column.name);
  const grade = suitability(type, column.affinity, stored.strict);
  return (grade === 'natural' || (grade === 'unusual' && !rows.isEmpty())) && rows.misfit(type) === undefined;
}
