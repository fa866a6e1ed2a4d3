import type { ColumnDef, ForeignKeyDef, TableDef } from '#schema';
import type { StoredColumn, StoredTable } from '../catalog/catalog.ts';
import { compareColumn } from '../compare/columns.ts';
import { extraColumns, missingColumns } from '../compare/differences.ts';
import { valueList } from '../compare/enums.ts';
import { comparePrimaryKey, fieldOf, storedNames } from '../compare/keys.ts';
import { bodyOf, hasKeyword, namedAs, unqualified, usesColumn, withAutoIncrement } from '../sql/clauses.ts';
import { findNamed, includesName, quoteName, sameNames } from '../sql/names.ts';
import type { Clause, ClauseKind } from '../sql/parse-table.ts';
import { declaredType, typeComment } from '../types/declared-type.ts';
import type { Draft } from './draft.ts';
import { changedEnums } from './enums.ts';
import { rebuiltForeignKeys, type RebuiltForeignKeys } from './rebuilt-foreign-keys.ts';
import {
  clausesOf,
  columnSql,
  compositeForeignKeysSql,
  compositeKeySql,
  createTableSql,
} from './table-sql.ts';

/**
 * The definition of the table that replaces a stored one. What the class does not contradict stays as it was written: the
 * order of the columns, checks, collations, constraints' names, ON CONFLICT and so on.
 */
export class RebuiltDefinition {
  readonly #dropped: readonly StoredColumn[];
  readonly #foreignKeys: RebuiltForeignKeys;
  /** `declared`: the key keeps its columns, but they get another type, or gain a counter. */
  readonly #keyChange: 'columns' | 'declared' | undefined;
  readonly #countsKey: boolean;
  /** The checks that list an enum's values, and what they must say instead. */
  readonly #enumChecks = new Map<Clause, string>();

  constructor(
    private readonly draft: Draft,
    private readonly table: TableDef,
    private readonly stored: StoredTable,
    newKeys: readonly ForeignKeyDef[],
  ) {
    this.#dropped = extraColumns(table, stored);
    this.#foreignKeys = rebuiltForeignKeys(draft.schema, table, stored, newKeys);
    this.#countsKey = table.primaryKey[0]?.default?.from === 'counter';
    for (const { field, column, outdatedChecks } of changedEnums(draft, table, stored)) {
      const sql = `CHECK (${quoteName(column.name)} IN (${valueList(field.values ?? [])}))`;
      for (const check of outdatedChecks) this.#enumChecks.set(check, namedAs(check, sql));
    }
    const isRetyped = table.primaryKey.some((field) => {
      const column = findNamed(stored.columns, field.storedName);
      return column !== undefined && compareColumn(draft.engine, field, stored, column).type !== undefined;
    });
    if (isRetyped || comparePrimaryKey(table, stored) !== undefined) {
      this.#keyChange = sameNames(storedNames(table.primaryKey), stored.primaryKey) ? 'declared' : 'columns';
    }
  }

  createSql(quotedName: string): string {
    const { draft, table, stored } = this;
    // A check may be written on one column and be about another.
    const orphanedChecks = this.#dropped.flatMap(({ name, clauses }) =>
      clauses.filter((clause) => clause.kind === 'check' && this.#usesOthers(clause, name)),
    );
    const needsRowid = table.searchColumns.length > 0 || this.#countsKey;
    return createTableSql(
      quotedName,
      [
        ...stored.columns.flatMap((column) => {
          const field = fieldOf(table, column.name);
          return field === undefined ? [] : this.#column(field, column);
        }),
        ...missingColumns(table, stored).map((field) => columnSql(draft.engine, table, field, stored.strict)),
        ...(this.#keyChange === 'columns' ? compositeKeySql(table) : []),
        ...[...stored.constraints, ...orphanedChecks].flatMap((clause) => this.#kept(clause)),
        ...compositeForeignKeysSql(this.#foreignKeys.added),
      ],
      [
        ...(stored.rowid === undefined && !needsRowid ? ['WITHOUT ROWID'] : []),
        ...(stored.strict ? ['STRICT'] : []),
      ],
    );
  }

  #usesOthers(clause: Clause, own: string): boolean {
    return this.stored.columns.some(({ name }) => name !== own && usesColumn(bodyOf(clause), name));
  }

  /** What becomes of a clause that no field's options replace: one clause, or none. */
  #kept(clause: Clause): string[] {
    const lost = (reason: string): string[] => {
      this.draft.notes.push(`${this.stored.name} loses ${clause.sql}, ${reason}.`);
      return [];
    };
    if (clause.kind === 'foreignKey' || clause.kind === 'deferral')
      return this.#foreignKeys.clauses.get(clause) ?? [clause.sql];
    if (clause.kind === 'primaryKey') {
      if (this.#keyChange === 'columns') return this.stored.generated ? [] : lost('since its key changes');
      return [this.#keyChange ? withAutoIncrement(clause, this.#countsKey) : clause.sql];
    }
    if (clause.kind !== 'check' && clause.kind !== 'unique') return [clause.sql];
    return this.#dropped.some(({ name }) => usesColumn(bodyOf(clause), name))
      ? lost('which uses a dropped column')
      : [this.#enumChecks.get(clause) ?? unqualified(clause)];
  }

  #column(field: ColumnDef, column: StoredColumn): string {
    const { table, stored } = this;
    const changes = compareColumn(this.draft.engine, field, stored, column);
    const isRetyped =
      changes.type !== undefined || (this.#keyChange !== undefined && table.primaryKey.includes(field));
    const ofKind = (wanted: ClauseKind): Clause[] => column.clauses.filter(({ kind }) => kind === wanted);

    const replaced = new Map<ClauseKind, string[]>();
    // In some tables a key is NOT NULL without saying so, which ends when the column leaves the key.
    const leavesKey = this.#keyChange === 'columns' && includesName(stored.primaryKey, column.name);
    const saysNotNull = ofKind('nullability').some((clause) => hasKeyword(clause, 'NOT'));
    if ((isRetyped || leavesKey || changes.nullability) && saysNotNull === field.nullable) {
      replaced.set('nullability', clausesOf.nullability(field));
    }
    if (isRetyped || changes.default || changes.computed) {
      replaced.set('default', this.#newDefault(field, column, ofKind('default')[0]));
    }
    if (changes.computed) {
      const [old] = ofKind('computed');
      const suffix = old && hasKeyword(old, 'STORED') ? ' STORED' : '';
      replaced.set(
        'computed',
        clausesOf.computed(table, field).map((sql) => namedAs(old, sql + suffix)),
      );
    }

    return [
      quoteName(column.name),
      ...(isRetyped
        ? [declaredType(table, field, stored.strict)]
        : [column.type, column.recorded && typeComment(column.recorded)]),
      ...(replaced.get('nullability') ?? []),
      ...column.clauses.flatMap((clause) => (replaced.has(clause.kind) ? [] : this.#kept(clause))),
      ...(this.#keyChange === 'columns' ? clausesOf.primaryKey(table, field) : []),
      ...(replaced.get('default') ?? []),
      ...(replaced.get('computed') ?? []),
      ...clausesOf.foreignKey(this.#foreignKeys.added, field),
    ]
      .filter(Boolean)
      .join(' ');
  }

  #newDefault(field: ColumnDef, column: StoredColumn, old: Clause | undefined): string[] {
    const wanted = clausesOf.default(this.draft.engine, field);
    if (wanted.length === 0 && column.defaultSql !== undefined && column.recorded === undefined) {
      this.draft.notes.push(
        `${this.stored.name}.${column.name} loses its default, ${column.defaultSql}. To keep it, give it to the field.`,
      );
    }
    return wanted.map((sql) => namedAs(old, sql));
  }
}
