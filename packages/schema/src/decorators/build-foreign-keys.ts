import type { ColumnDef, OnDelete } from '../model/definitions.ts';
import { isUniqueKey } from '../model/keys.ts';
import { findColumns, listed, type Draft } from './build-table.ts';
import type { Place } from './mistakes.ts';
import { tableNote } from './registry.ts';
import type { ForeignKeyOptions } from './table-options.ts';

/** The schema's tables, by class. */
export type Drafts = ReadonlyMap<unknown, Draft>;

const ACTIONS: readonly OnDelete[] = ['noAction', 'restrict', 'cascade', 'setNull'];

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

const typeOf = ({ kind, storage }: ColumnDef): string =>
  storage === undefined ? kind : `${kind} stored as ${storage}`;

function checkSetNull(place: Place, columns: readonly ColumnDef[]): void {
  const nulled = columns.filter(({ nullable }) => nullable);
  const unfit = nulled.length === 0 ? columns[0] : nulled.find(({ computed }) => computed !== undefined);
  if (unfit) place.at(unfit.name).fail("onDelete: 'setNull' needs a nullable column that can be written.");
}

function addForeignKey(place: Place, { table }: Draft, drafts: Drafts, options: ForeignKeyOptions): void {
  const { referencedColumns, onDelete = 'noAction', onUpdate, deferred } = options;
  const columns = findColumns(place, table.column, options.columns, 'a foreign key');
  const target = findDraft(place, drafts, options.references).table;
  const targetColumns =
    referencedColumns === undefined
      ? target.primaryKey
      : findColumns(place, target.column, referencedColumns, `the reference to ${target.className}`);
  const referenced = `${target.className} (${listed(targetColumns)})`;

  place.checkChoice('onDelete', onDelete, ACTIONS);
  if (onUpdate !== undefined) place.checkChoice('onUpdate', onUpdate, ACTIONS);

  if (columns.length !== targetColumns.length) {
    place.fail(`the foreign key (${listed(columns)}) has not as many columns as ${referenced}.`);
  }
  if (!isUniqueKey(target, targetColumns)) {
    place.fail(`a foreign key must reference a primary key or unique columns, and ${referenced} is neither.`);
  }
  columns.forEach((column, index) => {
    const other = targetColumns[index] as ColumnDef;
    const here = place.at(column.name);
    if (typeOf(column) !== typeOf(other)) {
      here.fail(
        `it is ${typeOf(column)}, but references ${target.className}.${other.name}, which is ${typeOf(other)}.`,
      );
    }
  });
  if (table.foreignKeys.some((key) => key.target === target && listed(key.columns) === listed(columns))) {
    place.fail(`the foreign key (${listed(columns)}) to ${target.className} is declared twice.`);
  }

  const key = { table, columns, target, targetColumns, onDelete, onUpdate, deferred };
  if (onDelete === 'setNull') checkSetNull(place, columns);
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
    } else if (
      'references' in options ||
      (onDelete ?? onUpdate ?? deferred ?? referencedColumn) !== undefined
    ) {
      draft.place.at(name).fail('a foreign key needs `references`, such as references: () => User.');
    }
  }
  for (const options of draft.options.foreignKeys ?? []) {
    draft.place.checkOptions(
      options,
      ['columns', 'references', 'referencedColumns', 'onDelete', 'onUpdate', 'deferred'],
      'a foreign key',
    );
    addForeignKey(draft.place, draft, drafts, options);
  }
}
