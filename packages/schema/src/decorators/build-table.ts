import { classChecks } from '#schema/class-checks';
import type { ColumnDef, ForeignKeyDef, IndexDef, RelationDef, TableDef } from '../model/definitions.ts';
import { rowCheck } from '../rules/rule.ts';
import { buildColumn } from './build-column.ts';
import type { AnyColumnOptions } from './column-options.ts';
import { noRules, type DraftRules } from './draft-rules.ts';
import type { Place } from './mistakes.ts';
import { inheritedNote, type ClassNote, type Names, type RelationNote, type TableNote } from './registry.ts';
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
    classChecks?.index(place, index);
    const { ignoreCase, where } = index;
    const added = {
      columns: findColumns(place, columns, index.columns, 'an index'),
      unique: index.unique === true,
      ignoreCase,
      where,
    };
    indexes.push(added);
  }
  return indexes;
}

export function buildTable(place: Place, { name, options, metadata }: TableNote): Draft {
  const { storedName = name, renamedFrom } = options;

  const inherited = inheritedNote(metadata);
  const { fields, checks } = inherited;
  const columns = new Map<string, ColumnDef>();
  const columnOptions = new Map<ColumnDef, AnyColumnOptions>();
  const relationNotes = new Map<string, RelationNote>();
  for (const field of fields.values()) {
    const here = place.at(field.name);
    classChecks?.field(here, field);
    for (const note of field.relations) relationNotes.set(field.name, note);
    for (const note of field.columns) {
      const column = buildColumn(here, name, field, note);
      columns.set(column.name, column);
      columnOptions.set(column, note.options);
    }
  }

  const primaryKey =
    options.primaryKey === undefined
      ? withOption(columnOptions, 'primaryKey')
      : findColumns(place, columns, options.primaryKey, 'the primary key');
  const indexes = buildIndexes(place, options, columns, columnOptions);
  const table: Draft['table'] = {
    name,
    storedName,
    className: place.className,
    columns: [...columns.values()],
    column: columns,
    certified: options.certified,
    primaryKey,
    indexes: indexes.filter(({ where }) => where === undefined),
    partialIndexes: indexes.filter(({ where }) => where !== undefined),
    foreignKeys: [],
    referencedBy: [],
    relations: new Map(),
    searchColumns: withOption(columnOptions, 'search'),
    checks: checks.map((note) => rowCheck(place, note.name, note.check)),
    rules: noRules(),
    changes: options.changes,
    shardBy: options.shardBy,
    renamedFrom,
  };
  return { place, table, options, columnOptions, relationNotes, note: inherited };
}
