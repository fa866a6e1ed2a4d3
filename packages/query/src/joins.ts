import {
  failure,
  flagOf,
  invalidQuery,
  isPlainObject,
  objectOf,
  optionsOf,
  type Literal,
  type TableDef,
} from '#schema';
import { findField, findFields, refOf, type Field, type Scope } from '#schema/filters';
import { checkAlias } from './alias.ts';
import type { Join, JoinQuery } from './model.ts';
import { buildOrder } from './order.ts';
import { addPage, type Open } from './query.ts';
import { stepOf, type Request } from './request.ts';
import { readRows, type AnyRow } from './rows.ts';

export type JoinType = 'Inner' | 'Left' | 'Right' | 'Full';

/** A call of `innerJoin` or its like, as it was made. It is checked when the query is. */
export interface JoinCall {
  readonly type: JoinType;
  readonly key: unknown;
  readonly options: unknown;
}

/** One table, or several that are joined. */
export interface JoinedScope {
  readonly scope: Scope;
  readonly joins: readonly Join[];
}

function fieldsOf(table: TableDef, alias: string, aliasInRequests: string): Map<string, Field> {
  return new Map(
    table.columns.map((column) => {
      const name = `${alias}.${column.name}`;
      return [name, { ...column, origin: column, name, ref: `${aliasInRequests}.${column.name}` }];
    }),
  );
}

function makeNullable(fields: Map<string, Field>): void {
  fields.forEach((field, name) => fields.set(name, { ...field, nullable: true }));
}

export function joinedScope(
  tables: ReadonlyMap<string, TableDef>,
  root: TableDef,
  rootKey: string,
  calls: readonly JoinCall[],
): JoinedScope {
  const { name } = root;
  const column = fieldsOf(root, rootKey, name);
  const aliases = [rootKey, name];
  const joins = calls.map(({ type, key, options }): Join => {
    const table = tables.get(key as string);
    if (table === undefined) {
      throw failure(
        'UNKNOWN_TABLE',
        `There is no table "${String(key)}" to join. There are ${[...tables.keys()].join(', ')}.`,
      );
    }
    const { on, as } = optionsOf(name, 'A join', options, ['on', 'as']);
    const alias = as === undefined ? (key as string) : checkAlias(name, as);
    if (aliases.includes(alias))
      invalidQuery(name, `The name ${alias} is in this query twice. Give the join another with { as }.`);
    aliases.push(alias);

    const added = fieldsOf(table, alias, alias);
    const pairs = Object.entries(objectOf(name, 'on', on)).map(([left, right]) => {
      if (added.has(left))
        invalidQuery(
          name,
          `In on, the earlier table's column comes first: { '${String(right)}': '${left}' }.`,
        );
      return [
        refOf(findField({ name, column }, left)),
        refOf(findField({ name: table.name, column: added }, right)),
      ] as const;
    });
    if (pairs.length === 0) invalidQuery(name, `The join of ${alias} needs a pair of columns in on.`);
    if (type === 'Right' || type === 'Full') makeNullable(column);
    if (type === 'Left' || type === 'Full') makeNullable(added);
    added.forEach((field) => column.set(field.name, field));
    return { join_type: { [type]: null } as Join['join_type'], table: table.name, alias, on: pairs };
  });
  return { scope: { name, column }, joins };
}

function chooseFields(scope: Scope, given: unknown): Field[] {
  if (given === undefined) return [...scope.column.values()];
  if (!isPlainObject(given)) return findFields(scope, 'columns', given);
  const entries = Object.entries(given);
  if (entries.length === 0) invalidQuery(scope.name, 'columns must name at least one column.');
  return entries.map(([alias, name]) => ({ ...findField(scope, name), name: checkAlias(scope.name, alias) }));
}

const SELECT_OPTIONS = ['where', 'columns', 'orderBy', 'limit', 'offset', 'distinct', 'expect'];

export function selectJoined({ scope, joins }: JoinedScope, given: unknown): Request<AnyRow[]> {
  const options = optionsOf(scope.name, 'select', given, SELECT_OPTIONS);
  const cells = chooseFields(scope, options.columns);
  const query: Open<JoinQuery<Literal>> = {
    table: scope.name,
    joins,
    columns: cells.map(refOf),
    order_by: buildOrder(scope, options.orderBy),
  };
  addPage(query, scope, options);
  if (flagOf(scope.name, 'distinct', options.distinct)) query.distinct = true;
  const step = stepOf(scope.name, { Join: query }, options.expect);
  return { step, writes: false, cells, read: ({ rows }) => readRows(cells, rows) };
}
