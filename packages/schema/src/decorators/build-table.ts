import type { ColumnDef, ForeignKeyDef, IndexDef, RelationDef, TableDef } from '../model/definitions.ts';
import { rowCheck } from '../rules/rule.ts';
import { foldName } from '../sql/names.ts';
import { buildColumn } from './build-column.ts';
import type { AnyColumnOptions } from './column-options.ts';
import { noRules, type DraftRules } from './draft-rules.ts';
import type { Place } from './mistakes.ts';
import { checkFieldName, checkTableName, Claims, isIdentifier } from './names.ts';
import {
  inheritedNote,
  type ClassNote,
  type FieldNote,
  type Names,
  type RelationNote,
  type TableNote,
} from './registry.ts';
import type { TableOptions } from './table-options.ts';

/** A table whose links to other tables are still to be filled in. */
export interface Draft {
  readonly place: Place;
  readonly table: TableDef & {
    readonly foreignKeys: ForeignKeyDef[];
    readonly referencedBy: ForeignKeyDef[];
    readonly relations: Map<string, RelationDef>;
    readonly rules: DraftRules;
  };
  readonly options: TableOptions;
  readonly columnOptions: ColumnOptions;
  readonly relationNotes: ReadonlyMap<string, RelationNote>;
  readonly note: ClassNote;
}

type ColumnOptions = ReadonlyMap<ColumnDef, AnyColumnOptions>;
type Columns = ReadonlyMap<string, ColumnDef>;

const TABLE_OPTIONS = ['storedName', 'renamedFrom', 'primaryKey', 'indexes', 'foreignKeys', 'access'];

export function findColumns(place: Place, columns: Columns, names: Names, of: string): ColumnDef[] {
  const list: unknown = typeof names === 'string' ? [names] : names;
  if (!Array.isArray(list) || list.length === 0) place.fail(`${of} needs at least one column.`);
  return (list as string[]).map((name, index, all) => {
    if (all.indexOf(name) < index) place.fail(`${of} names "${name}" twice.`);
    return columns.get(name) ?? place.fail(`${of} names "${name}", which is not a column.`);
  });
}

const withOption = (columns: ColumnOptions, option: keyof AnyColumnOptions): ColumnDef[] =>
  [...columns.keys()].filter((column) => columns.get(column)?.[option]);

function checkField(place: Place, field: FieldNote): void {
  if (!field.isPublicInstanceField) place.fail('only a public field that is not static can be decorated.');
  checkFieldName(place, field.name);
  if (field.columns.length + field.relations.length > 1) {
    place.fail('a field takes one column or relation decorator, and this has several.');
  }
  if (field.columns.length === 0 && field.sanitizers.length + field.validators.length > 0) {
    place.fail('@Sanitize and @Validate need a @Column decorator on the same field.');
  }
}

function buildKey(place: Place, options: TableOptions, columns: Columns, given: ColumnOptions): ColumnDef[] {
  let key = withOption(given, 'primaryKey');
  if (options.primaryKey !== undefined) {
    if (key.length > 0) place.fail('the primary key is given both in @Table and on a column. Keep one.');
    key = findColumns(place, columns, options.primaryKey, 'the primary key');
  }
  if (key.length === 0) place.fail('a table needs a primary key. Give a column { primaryKey: true }.');
  for (const { name, nullable, computed } of key) {
    if (nullable) place.at(name).fail('a primary key cannot be nullable.');
    if (computed !== undefined) place.at(name).fail('a primary key cannot be computed.');
  }
  for (const column of withOption(given, 'autoIncrement')) {
    if (key.length > 1 || key[0] !== column) {
      place.at(column.name).fail('autoIncrement is only for a primary key of one column.');
    }
  }
  return key;
}

function buildIndexes(
  place: Place,
  options: TableOptions,
  columns: Columns,
  given: ColumnOptions,
): IndexDef[] {
  const indexes: IndexDef[] = [];
  given.forEach(({ unique = false, index = false, ignoreCase }, column) => {
    const added = { columns: [column], unique, ignoreCase };
    if (unique || index || ignoreCase) indexes.push(added);
  });
  for (const index of options.indexes ?? []) {
    place.checkOptions(index, ['columns', 'unique', 'ignoreCase', 'where'], 'an index');
    const { ignoreCase, where } = index;
    const added = {
      columns: findColumns(place, columns, index.columns, 'an index'),
      unique: index.unique === true,
      ignoreCase,
      where,
    };

    const isSame = (other: IndexDef): boolean =>
      other.unique === added.unique &&
      other.where === where &&
      listed(other.columns) === listed(added.columns);
    if (indexes.some(isSame)) place.fail(`the index on ${listed(added.columns)} is declared twice.`);
    indexes.push(added);
  }
  return indexes;
}

export const listed = (columns: readonly ColumnDef[]): string => columns.map(({ name }) => name).join(', ');

export function buildTable(place: Place, { name, options, metadata }: TableNote): Draft {
  if (!isIdentifier(name)) {
    place.fail(
      "a table's name takes only ASCII letters, digits and _. `storedName` keeps any name in SQLite.",
    );
  }
  place.checkOptions(options, TABLE_OPTIONS, '@Table');
  place.checkText('storedName', options.storedName);
  place.checkText('renamedFrom', options.renamedFrom);
  const { storedName = name, renamedFrom } = options;
  checkTableName(place, name);

  const inherited = inheritedNote(metadata);
  const { fields, checks } = inherited;
  const columns = new Map<string, ColumnDef>();
  const columnOptions = new Map<ColumnDef, AnyColumnOptions>();
  const relationNotes = new Map<string, RelationNote>();
  const names = new Claims((owner) => `its name differs only in case from "${owner}".`);
  const storedNames = new Claims((owner) => `"${owner}" has the same stored name, as SQLite ignores case.`);
  for (const field of fields.values()) {
    const here = place.at(field.name);
    checkField(here, field);
    for (const note of field.relations) relationNotes.set(field.name, note);
    for (const note of field.columns) {
      const column = buildColumn(here, name, field, note);
      storedNames.claim(foldName(column.storedName), here);
      names.claim(column.name.toLowerCase(), here);
      columns.set(column.name, column);
      columnOptions.set(column, note.options);
    }
  }

  const primaryKey = buildKey(place, options, columns, columnOptions);
  const indexes = buildIndexes(place, options, columns, columnOptions);
  const table: Draft['table'] = {
    name,
    storedName,
    className: place.className,
    columns: [...columns.values()],
    column: columns,
    primaryKey,
    indexes: indexes.filter(({ where }) => where === undefined),
    partialIndexes: indexes.filter(({ where }) => where !== undefined),
    foreignKeys: [],
    referencedBy: [],
    relations: new Map(),
    searchColumns: withOption(columnOptions, 'search'),
    checks: checks.map((note) => rowCheck(place, note.name, note.check)),
    rules: noRules(),
    renamedFrom,
  };
  return { place, table, options, columnOptions, relationNotes, note: inherited };
}
