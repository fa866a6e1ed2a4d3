import type { ColumnDef, ForeignKeyDef, OnDelete } from '../../model/definitions.ts';
import { isUniqueKey } from '../../model/keys.ts';
import type { AnyColumnOptions } from '../column-options.ts';
import { listed, type Place } from '../mistakes.ts';

const ACTIONS: readonly OnDelete[] = ['noAction', 'restrict', 'cascade', 'setNull'];

const typeOf = ({ kind, storage }: ColumnDef): string =>
  storage === undefined ? kind : `${kind} stored as ${storage}`;

function checkSetNull(place: Place, columns: readonly ColumnDef[]): void {
  const nulled = columns.filter(({ nullable }) => nullable);
  const unfit = nulled.length === 0 ? columns[0] : nulled.find(({ computed }) => computed !== undefined);
  if (unfit) place.at(unfit.name).fail("onDelete: 'setNull' needs a nullable column that can be written.");
}

/** Checks a key before it joins its table. */
export function checkForeignKey(place: Place, key: ForeignKeyDef): void {
  const { table, columns, target, targetColumns, onDelete, onUpdate } = key;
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
  if (
    table.foreignKeys.some((other) => other.target === target && listed(other.columns) === listed(columns))
  ) {
    place.fail(`the foreign key (${listed(columns)}) to ${target.className} is declared twice.`);
  }
  if (onDelete === 'setNull') checkSetNull(place, columns);
}

export function checkForeignKeyOptions(place: Place, options: object): void {
  const known = ['columns', 'references', 'referencedColumns', 'onDelete', 'onUpdate', 'deferred'];
  place.checkOptions(options, known, 'a foreign key');
}

export function checkUnreferencingColumn(place: Place, options: AnyColumnOptions): void {
  const { referencedColumn, onDelete, onUpdate, deferred } = options;
  if ('references' in options || (onDelete ?? onUpdate ?? deferred ?? referencedColumn) !== undefined)
    place.fail('a foreign key needs `references`, such as references: () => User.');
}
