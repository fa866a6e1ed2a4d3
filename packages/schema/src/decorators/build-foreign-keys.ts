import { classChecks } from '#schema/class-checks';
import { findColumns, type Draft } from './build-table.ts';
import type { Place } from './mistakes.ts';
import { tableNote } from './registry.ts';
import type { ForeignKeyOptions } from './table-options.ts';

/** The schema's tables, by class. */
export type Drafts = ReadonlyMap<unknown, Draft>;

export function findDraft(place: Place, drafts: Drafts, target: unknown): Draft {
  if (typeof target !== 'function' || tableNote(target) !== undefined) {
    place.fail('name the other table with a function that returns its class, such as () => User.');
  }
  const found = (target as () => { name?: string } | undefined)();
  return (
    drafts.get(found) ??
    place.fail(`the class ${String(found?.name)} is not among those given to defineSchema.`)
  );
}

function addForeignKey(place: Place, { table }: Draft, drafts: Drafts, options: ForeignKeyOptions): void {
  const { referencedColumns, onDelete = 'noAction', onUpdate, deferred } = options;
  const columns = findColumns(place, table.column, options.columns, 'a foreign key');
  const target = findDraft(place, drafts, options.references).table;
  const targetColumns =
    referencedColumns === undefined
      ? target.primaryKey
      : findColumns(place, target.column, referencedColumns, `the reference to ${target.className}`);
  const key = { table, columns, target, targetColumns, onDelete, onUpdate, deferred };
  classChecks?.foreignKey(place, key);
  table.foreignKeys.push(key);
  target.referencedBy.push(key);
}

export function buildForeignKeys(draft: Draft, drafts: Drafts): void {
  for (const [{ name }, options] of draft.columnOptions) {
    const { references, referencedColumn, onDelete, onUpdate, deferred } = options;
    if (references !== undefined) {
      const referencedColumns = referencedColumn === undefined ? undefined : [referencedColumn];
      addForeignKey(draft.place.at(name), draft, drafts, {
        columns: [name],
        references,
        referencedColumns,
        onDelete,
        onUpdate,
        deferred,
      });
    } else classChecks?.unreferencingColumn(draft.place.at(name), options);
  }
  for (const options of draft.options.foreignKeys ?? []) {
    classChecks?.foreignKeyOptions(draft.place, options);
    addForeignKey(draft.place, draft, drafts, options);
  }
}
