import type { JoinQuery } from '#query';
import type { ColumnDef, Literal, SchemaDef, TableDef } from '#schema';
import { cannotMerge } from './plan.ts';

/** The tables of a join or an aggregate whose rows are those of all shards together, each once. */
export class JoinedTables {
  readonly #first: string;
  readonly #byAlias = new Map<string, TableDef>();

  constructor(schema: SchemaDef, { table, joins }: Pick<JoinQuery<Literal>, 'table' | 'joins'>) {
    const tableOf = (name: string): TableDef => schema.tables.get(name) as TableDef;
    this.#first = table;
    this.#byAlias.set(table, tableOf(table));
    let hasSharded = tableOf(table).shardBy !== undefined;
    for (const { join_type: type, table: name, alias = name } of joins) {
      const isSharded = tableOf(name).shardBy !== undefined;
      const keepsEarlier = 'Left' in type || 'Full' in type;
      const keepsJoined = 'Right' in type || 'Full' in type;
      if (isSharded !== hasSharded && (isSharded ? keepsEarlier : keepsJoined)) {
        const problem = `the outer join of ${name} keeps a copied table's rows that have no match`;
        cannotMerge(name, `${problem}, and no shard knows whether another has one. Use an inner join.`);
      }
      hasSharded ||= isSharded;
      this.#byAlias.set(alias, tableOf(name));
    }
  }

  /** A column as `alias.column`. A bare name is the first table's. */
  qualified(name: string): string {
    return name.includes('.') ? name : `${this.#first}.${name}`;
  }

  column(name: string): ColumnDef {
    const [table, column] = this.#resolve(name);
    return table.column.get(column) as ColumnDef;
  }

  isTenant(name: string): boolean {
    const [table, column] = this.#resolve(name);
    return table.shardBy === column;
  }

  /** The key columns of every table. */
  keys(): string[] {
    return [...this.#byAlias].flatMap(([alias, { primaryKey }]) =>
      primaryKey.map(({ name }) => `${alias}.${name}`),
    );
  }

  #resolve(name: string): [TableDef, string] {
    const [alias = '', column = ''] = this.qualified(name).split('.');
    return [this.#byAlias.get(alias) as TableDef, column];
  }
}
