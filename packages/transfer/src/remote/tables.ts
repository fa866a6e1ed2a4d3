import { describe, type Messenger, type TableInfo } from '#client';
import { isOptionalOnInsert, type SchemaDef, type Storage, type ValueKind } from '#schema';

export interface ColumnShape {
  readonly name: string;
  readonly storedName: string;
  readonly kind: ValueKind;
  readonly storage?: Storage | undefined;
  readonly nullable: boolean;
  readonly hasDefault: boolean;
  readonly computed: boolean;
  readonly enumValues?: readonly string[] | undefined;
}

export const holdsText = ({ kind }: ColumnShape): boolean => kind === 'text' || kind === 'json';

/** What the data commands need to know of a table. The canister can tell it, and so can the classes. */
export interface TableShape {
  readonly name: string;
  readonly storedName: string;
  readonly columns: readonly ColumnShape[];
}

export type RemoteTable = TableShape & Pick<TableInfo, 'foreignKeys'>;

/** The tables that the caller has a right over. */
export const remoteTables = async (messenger: Messenger): Promise<RemoteTable[]> =>
  (await describe(messenger)) as RemoteTable[];

export async function remoteTable(messenger: Messenger, name: string): Promise<RemoteTable> {
  return tableNamed(await remoteTables(messenger), name, 'that you may use');
}

export function declaredTable(schema: SchemaDef, name: string): TableShape {
  const tables = [...schema.tables.values()].map((table) => ({
    ...table,
    columns: table.columns.map((column) => ({
      ...column,
      hasDefault: column.default !== undefined || (!column.nullable && isOptionalOnInsert(column)),
      computed: column.computed !== undefined,
      enumValues: column.values,
    })),
  }));
  return tableNamed(tables, name, 'in the schema');
}

function tableNamed<Table extends TableShape>(tables: readonly Table[], name: string, where: string): Table {
  const found =
    tables.find((table) => table.name === name) ??
    tables.find((table) =>
      [table.name, table.storedName].some((each) => each.toLowerCase() === name.toLowerCase()),
    );
  if (found) return found;
  throw new Error(
    `There is no table ${name} ${where}. There are: ${tables.map((table) => table.name).join(', ')}.`,
  );
}
