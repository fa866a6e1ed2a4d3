import type { SqlEngine } from '#engine';
import { tenantColumn, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import { packedBy } from '../plan/sql/text.ts';

const packed = (values: readonly string[]): string => packedBy('cistern_row', values);

/** The SQL that carries one table's rows between canisters. A row travels as its image: its stored values, packed. */
export class CarriedTable {
  readonly name: string;
  /** All that the file has, whether or not the class declares them, but for computed ones. */
  readonly columns: readonly string[];
  readonly keyColumns: readonly string[];
  /** Empty for a table that is not sharded. */
  readonly tenant: string;
  readonly #isTenantIndexed: boolean;

  /** `source` stands for the table in the outbox and the inbox. */
  constructor(
    sql: SqlEngine,
    readonly table: TableDef,
    readonly source: number,
  ) {
    const { storedName, primaryKey } = table;
    const tenant = tenantColumn(table)?.storedName;
    const stored = sql.query('SELECT name, pk FROM pragma_table_info(?)', [storedName]) as [string, number][];
    this.name = quote(storedName);
    this.columns = stored.map(([name]) => quote(name));
    this.keyColumns = primaryKey.map((column) => quote(column.storedName));
    this.tenant = tenant === undefined ? '' : quote(tenant);
    this.#isTenantIndexed = stored.some(([name, place]) => place === 1 && name === tenant);
  }

  image(row: string): string {
    return packed(this.columns.map((column) => `${row}.${column}`));
  }

  key(row: string): string {
    return packed(this.keyColumns.map((column) => `${row}.${column}`));
  }

  hasKey(row: string, key: string): string {
    return this.keyColumns
      .map((column, at) => `${row}.${column} = cistern_cell(${key}, ${at})`)
      .join(' AND ');
  }

  /** The condition that a row's bucket is from ?1 to ?2. It leaps from one tenant to the next, where the key allows. */
  inRange(row: string): string {
    const { name, tenant } = this;
    if (!this.#isTenantIndexed) return `cistern_bucket(${row}.${tenant}) BETWEEN ?1 AND ?2`;
    return `${row}.${tenant} IN (WITH RECURSIVE _cistern_tenants (_cistern_tenant) AS (
        SELECT min(${tenant}) FROM ${name}
        UNION ALL SELECT (SELECT min(${tenant}) FROM ${name} WHERE ${tenant} > _cistern_tenant)
        FROM _cistern_tenants WHERE _cistern_tenant IS NOT NULL)
      SELECT _cistern_tenant FROM _cistern_tenants WHERE cistern_bucket(_cistern_tenant) BETWEEN ?1 AND ?2)`;
  }

  /** Inserts the inbox's rows of this table that meet a condition on `entry`. */
  insertFromInbox(condition = '1'): string {
    const cells = this.columns.map((_, at) => `cistern_cell(entry.image, ${at})`);
    return `INSERT OR ABORT INTO ${this.name} (${this.columns.join(', ')}) SELECT ${cells.join(', ')}
      FROM _cistern_inbox AS entry WHERE entry.source = ${this.source} AND entry.image IS NOT NULL AND ${condition}`;
  }
}
