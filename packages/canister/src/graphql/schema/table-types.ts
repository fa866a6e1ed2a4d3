import {
  CURSOR_FIELD,
  failure,
  isIdentifier,
  type ColumnDef,
  type RelationDef,
  type TableDef,
} from '#schema';
import { blobMember, countMember, relationMember } from '../resolvers/reads.ts';
import { isId } from './keys.ts';
import { ID, INT, isQuoted, SCALARS, STRING } from './scalars.ts';
import { ENUM_SEARCH, MATCH, ORDER_DIRECTION, SEARCHES } from './shared-inputs.ts';
import {
  Inputs,
  inputType,
  listOf,
  NO_INPUTS,
  nonNull,
  objectType,
  type EnumType,
  type Field,
  type InputType,
  type ObjectType,
  type ScalarType,
} from './types.ts';

const SLICE = new Inputs({ limit: INT, offset: INT });
const CURSOR: Field = {
  name: CURSOR_FIELD,
  type: nonNull(STRING),
  args: NO_INPUTS,
  member: ({ key }) => ({ key, cursor: true }),
};

const canSpell = (name: string): boolean => isIdentifier(name) && !name.startsWith('__');
const isEnumValue = (value: string): boolean => canSpell(value) && !['true', 'false', 'null'].includes(value);

function checkSpelling(name: string, what: string): void {
  if (canSpell(name)) return;
  throw failure(
    'INVALID_SCHEMA',
    `GraphQL cannot spell the name of ${what}: it takes ASCII letters, digits and _, and no __ at the start. Rename it, or leave its table out of endpoints.`,
  );
}

/** The types with which one table is read. They refer to those of other tables, so `complete` comes once all exist. */
export class TableTypes {
  readonly table: TableDef;
  readonly row: ObjectType;
  readonly search: InputType;
  readonly order: InputType;
  /** The arguments of a field that lists its rows, and of one that counts them. */
  readonly listArgs: Inputs;
  readonly countArgs: Inputs;
  /** Those whose tables are exposed. */
  readonly relations: RelationDef[] = [];
  readonly #leaves = new Map<ColumnDef, ScalarType | EnumType>();

  /** `taken` has the names of the classes, and of the enums so far. */
  constructor(table: TableDef, taken: Set<string>) {
    const { className } = table;
    checkSpelling(className, `the class ${className}`);
    this.table = table;
    this.row = objectType(className, [], className);
    this.search = inputType(`Read${className}Input`, {}, className);
    this.order = inputType(`Order${className}Input`, {}, className);
    const { search, order } = this;
    const match = table.searchColumns.length > 0 ? MATCH : undefined;
    this.listArgs = new Inputs({ search, limit: INT, offset: INT, order, after: STRING, match });
    this.countArgs = new Inputs({ search, match });
    for (const column of table.columns) this.#addColumn(column, taken);
  }

  /** The type of a column's values. */
  leaf(column: ColumnDef): ScalarType | EnumType {
    return this.#leaves.get(column) as ScalarType | EnumType;
  }

  complete(all: ReadonlyMap<TableDef, TableTypes>): void {
    const { table, row, search } = this;
    for (const relation of table.relations.values()) {
      const target = all.get(relation.target);
      if (target && (!relation.through || all.has(relation.through.table)))
        this.#addRelation(relation, target);
    }
    for (const relation of this.relations) {
      const name = `${relation.name}Count`;
      if (!relation.many || row.fields.has(name)) continue;
      const args = (all.get(relation.target) as TableTypes).countArgs;
      row.fields.set(name, {
        name,
        type: nonNull(INT),
        args,
        member: (chosen) => countMember(relation, chosen),
      });
    }
    row.fields.set(CURSOR.name, CURSOR);
    search.inputs
      .add({ name: 'and', type: listOf(search) })
      .add({ name: 'or', type: listOf(search) })
      .add({ name: 'not', type: search });
  }

  #addColumn(column: ColumnDef, taken: Set<string>): void {
    const { table } = this;
    const { name } = column;
    checkSpelling(name, `${table.className}.${name}`);
    const scalar = isId(table, column) ? ID : SCALARS[column.kind];
    const leaf = this.#enumOf(column, taken) ?? scalar;
    this.#leaves.set(column, leaf);
    const type = this.#mayBeNull(column) ? leaf : nonNull(leaf);
    const asString = isQuoted(scalar);
    this.row.fields.set(
      name,
      column.kind === 'blob'
        ? { name, type, args: SLICE, member: blobMember }
        : { name, type, args: NO_INPUTS, member: ({ key }) => ({ key, column: name, asString }) },
    );
    this.search.inputs.add({ name, type: column.values ? ENUM_SEARCH : (SEARCHES.get(scalar) as InputType) });
    this.order.inputs.add({ name, type: ORDER_DIRECTION });
  }

  /** A column with a value that GraphQL cannot spell is a `String`. */
  #enumOf({ name: field, values }: ColumnDef, taken: Set<string>): EnumType | undefined {
    if (!values?.every(isEnumValue)) return undefined;
    const origin = this.table.className;
    let name = origin + field.replace(/(?:^|_)([a-z])/g, (_, letter: string) => letter.toUpperCase());
    while (taken.has(name)) name += 'Enum';
    taken.add(name);
    return { kind: 'ENUM', name, values, origin };
  }

  #mayBeNull(column: ColumnDef): boolean {
    return column.nullable || this.table.rules.protected.read.has(column);
  }

  /** A policy can hide a parent row that exists, or the key that leads to it. */
  #isAlwaysThere({ foreignKey, target, columns, targetColumns }: RelationDef): boolean {
    return (
      foreignKey !== undefined &&
      !foreignKey.deferred &&
      !columns.some((column) => this.#mayBeNull(column)) &&
      !targetColumns.some((column) => target.rules.protected.read.has(column)) &&
      !target.rules.allowed.read.some(({ filter }) => filter)
    );
  }

  #addRelation(relation: RelationDef, target: TableTypes): void {
    const { name, many } = relation;
    checkSpelling(name, `${this.table.className}.${name}`);
    this.relations.push(relation);
    const one = this.#isAlwaysThere(relation) ? nonNull(target.row) : target.row;
    this.row.fields.set(name, {
      name,
      type: many ? nonNull(listOf(target.row)) : one,
      args: many ? target.listArgs : NO_INPUTS,
      member: (chosen) => relationMember(relation, chosen),
    });
    this.search.inputs.add({ name, type: target.search });
    if (!many) this.order.inputs.add({ name, type: target.order });
  }
}
