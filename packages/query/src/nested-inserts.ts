import {
  failure,
  invalidQuery,
  isPlainObject,
  LIMITS,
  listOf,
  NULL,
  optionsOf,
  type ColumnDef,
  type Given,
  type Literal,
  type RelationDef,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import { buildCells, checkIsRow, insertColumnsOf, type Cells } from './cells.ts';
import { keyValues } from './keys.ts';
import type { InsertNested, InsertPart } from './model.ts';

/** A row as the caller gave it, with the number of the outermost row that it belongs to. */
interface GivenRow {
  readonly given: unknown;
  readonly row: number | undefined;
}

/** A foreign key that an earlier part fills, in the rows that have a position. */
interface Filling {
  readonly columns: readonly ColumnDef[];
  readonly part: number;
  readonly positions: readonly (number | undefined)[];
}

/** The rows that a relation holds in any of a part's rows. `owner` is the position of the row that holds each. */
type Related = (GivenRow & { readonly owner: number })[];

const namesOf = (columns: readonly ColumnDef[]): string[] => columns.map(({ name }) => name);
const ownersOf = (related: Related): number[] => related.map(({ owner }) => owner);

/** `{ connect }` and `{ create }` are easy to try on any relation, and would be taken for a row's columns. */
function refuseLinkForm(
  table: TableDef,
  { name, many, target, foreignKey }: RelationDef,
  value: Given,
): void {
  const isField = (key: string): boolean =>
    target.relations.has(key) || target.columns.some((column) => column.name === key);
  if (!['create', 'connect'].some((key) => key in value && !isField(key))) return;
  const existing = foreignKey ? `, or ${namesOf(foreignKey.columns).join(', ')} for one that exists` : '';
  invalidQuery(
    table.name,
    `Only a many-to-many relation takes create and connect. Give ${name} ${many ? 'an array of new rows' : 'the new row itself'}${existing}.`,
  );
}

function relatedIn(
  table: TableDef,
  rows: readonly GivenRow[],
  relation: RelationDef,
): Record<'create' | 'connect', Related> {
  const { name, many, through } = relation;
  const found: Record<'create' | 'connect', Related> = { create: [], connect: [] };
  rows.forEach(({ given, row }, owner) => {
    const value = (given as Given)[name];
    if (value === undefined || (value === null && !many)) return;
    if (!through && isPlainObject(value)) refuseLinkForm(table, relation, value);
    const lists =
      through && isPlainObject(value)
        ? optionsOf(table.name, name, value, ['create', 'connect'])
        : { create: many ? value : [value] };
    for (const way of ['create', 'connect'] as const) {
      if (lists[way] === undefined) continue;
      for (const each of listOf(table.name, `The rows of ${name}`, lists[way]))
        found[way].push({ given: each, row, owner });
    }
  });
  return found;
}

/** Sorts nested rows into parts, one for each place in the nesting, with every parent before its children. */
class Parts {
  readonly parts: InsertPart<Literal>[] = [];
  #depth = 0;

  /** Adds rows with all that they hold, and returns their own part. */
  addRows(table: TableDef, rows: readonly GivenRow[], fromOwner?: Filling): number {
    if (++this.#depth > LIMITS.nestedInsertParts) this.#refuseSize();
    for (const { given, row } of rows) checkIsRow(table, given, row);
    const relations = [...table.relations.values()].map((relation) => ({
      relation,
      ...relatedIn(table, rows, relation),
    }));
    const fillings = fromOwner ? [fromOwner] : [];
    for (const { relation, create } of relations) {
      if (relation.foreignKey && create.length > 0)
        fillings.push(this.#addParents(relation, create, rows.length));
    }
    const part = this.#add(table, rows, fillings);
    for (const { relation, create, connect } of relations) {
      if (relation.through) this.#addLinks(relation, part, create, connect);
      else if (!relation.foreignKey && create.length > 0)
        this.addRows(relation.target, create, {
          columns: relation.targetColumns,
          part,
          positions: ownersOf(create),
        });
    }
    this.#depth--;
    return part;
  }

  /** One object that several rows hold is one row. */
  #addShared(table: TableDef, related: Related): { part: number; positions: number[] } {
    const distinct = new Map(related.map((each) => [each.given, each]));
    const places = new Map([...distinct.keys()].map((given, position) => [given, position]));
    return {
      part: this.addRows(table, [...distinct.values()]),
      positions: related.map(({ given }) => places.get(given) as number),
    };
  }

  #addParents({ target, columns }: RelationDef, parents: Related, rowCount: number): Filling {
    const added = this.#addShared(target, parents);
    const positions = new Array<number | undefined>(rowCount).fill(undefined);
    parents.forEach(({ owner }, index) => (positions[owner] = added.positions[index]));
    return { columns, part: added.part, positions };
  }

  #addLinks({ target, through }: RelationDef, owners: number, create: Related, connect: Related): void {
    const { table, sourceColumns, targetColumns } = through as NonNullable<RelationDef['through']>;
    const link = (related: Related, far: { part: number; positions: number[] }): void => {
      const fillings = [
        { columns: sourceColumns, part: owners, positions: ownersOf(related) },
        { columns: targetColumns, ...far },
      ];
      this.#add(
        table,
        related.map(({ row }) => ({ given: {}, row })),
        fillings,
      );
    };
    if (create.length > 0) link(create, this.#addShared(target, create));

    const byColumns = new Map<string, { related: Related; columns: string[]; rows: ScalarLiteral[][] }>();
    for (const each of connect) {
      const key = keyValues(target, each.given, 'connect');
      const columns = namesOf(key.map(([column]) => column));
      const group = byColumns.get(columns.join()) ?? { related: [], columns, rows: [] };
      byColumns.set(columns.join(), group);
      group.related.push(each);
      group.rows.push(key.map(([, literal]) => literal));
    }
    for (const { related, columns, rows } of byColumns.values()) {
      const part = this.#push({
        table: target.name,
        columns,
        rows: { kind: 'rows', value: rows },
        exist: true,
        parents: [],
      });
      link(related, { part, positions: related.map((_, position) => position) });
    }
  }

  #add(table: TableDef, rows: readonly GivenRow[], fillings: readonly Filling[]): number {
    const insertable = insertColumnsOf(table);
    const cells = rows.map(({ given, row }, position) => {
      const filled = fillings.filter(({ positions }) => positions[position] !== undefined);
      for (const filling of filled) {
        const { columns } = filling;
        // Keys of several columns may share some of them, such as a tenant's.
        const isTaken = (column: ColumnDef): boolean =>
          (given as Given)[column.name] !== undefined ||
          filled.some((other) => other !== filling && other.columns.includes(column));
        if (columns.every(isTaken) || columns.some(({ name }) => (given as Given)[name] !== undefined))
          invalidQuery(
            table.name,
            `${table.name}.${namesOf(columns).join(', ')} is filled by the nesting, so it cannot be given another way too.`,
            columns[0]?.name,
          );
      }
      return buildCells(
        table,
        insertable,
        given,
        row,
        filled.flatMap(({ columns }) => columns),
      ) as Cells;
    });
    const parents = fillings.map(({ columns, part, positions }) => ({
      columns: namesOf(columns),
      part,
      positions: {
        kind: 'list',
        value: positions.map((value): ScalarLiteral =>
          value === undefined ? NULL : { kind: 'uint32', value },
        ),
      } as const,
    }));
    return this.#push({
      table: table.name,
      columns: insertable.names,
      rows: { kind: 'rows', value: cells },
      exist: false,
      parents,
    });
  }

  #push(part: InsertPart<Literal>): number {
    if (this.parts.length === LIMITS.nestedInsertParts) this.#refuseSize();
    return this.parts.push(part) - 1;
  }

  #refuseSize(): never {
    const message = `A nested insert may have rows at ${LIMITS.nestedInsertParts} places in its nesting. Does a row hold itself?`;
    throw failure('LIMIT_EXCEEDED', message);
  }
}

/** An insert of rows that hold related rows. A single row has no number in errors. */
export function nestedInsert(
  table: TableDef,
  given: readonly unknown[],
  isSingle: boolean,
): InsertNested<Literal> {
  const parts = new Parts();
  const main = parts.addRows(
    table,
    Array.from(given, (each, row) => ({ given: each, row: isSingle ? undefined : row })),
  );
  return { parts: parts.parts, main };
}
