import type { GrantedAccess } from '#database';
import type { ColumnDef, SchemaDef } from '#schema';

const names = (columns: readonly ColumnDef[]): string[] => columns.map((column) => column.name);

/** The `TableInfo` of each table that the caller has a right over. Nothing in it names any other table. */
export function describeSchema(schema: SchemaDef, access: GrantedAccess): unknown[] {
  const known = new Set([...schema.tables.values()].filter((table) => access.hasRightsOver(table)));

  return [...known].map((table) => ({
    name: table.name,
    stored_name: table.storedName,
    columns: table.columns.map((column) => ({
      name: column.name,
      stored_name: column.storedName,
      kind: column.kind,
      nullable: column.nullable,
      has_default: column.computed !== undefined || column.default !== undefined || column.isOwner,
      computed: column.computed !== undefined,
      searchable: table.searchColumns.includes(column),
      enum_values: column.values,
      storage: column.storage,
    })),
    primary_key: names(table.primaryKey),
    foreign_keys: table.foreignKeys
      .filter(({ target }) => known.has(target))
      .map(({ columns, target, targetColumns }) => ({
        columns: names(columns),
        table: target.name,
        referenced_columns: names(targetColumns),
      })),
    indexes: table.indexes.map(({ columns, unique }) => ({ columns: names(columns), unique })),
    relations: [...table.relations.values()]
      .filter(({ target }) => known.has(target))
      .map(({ name, target, many }) => ({ name, table: target.name, many })),
  }));
}
