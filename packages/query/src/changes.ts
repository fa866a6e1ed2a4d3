import {
  fieldLiteral,
  flagOf,
  invalidQuery,
  isNumberKind,
  objectOf,
  optionsOf,
  storedLiteral,
  type ColumnDef,
  type Given,
  type Literal,
  type TableDef,
} from '#schema';
import { findRelation, optionalFilter, type Filter, type Scope } from '#schema/filters';
import { findWritable } from './cells.ts';
import { isEmptyInEffect } from './empty-filter.ts';
import type { Delete, DeleteBehavior, Update } from './model.ts';
import type { ChosenColumns, Open } from './query.ts';
import type { Request } from './request.ts';
import { buildReturning, writing } from './returning.ts';

type Change = Update<Literal>['changes'][number];

const MATCHING = ['where', 'all', 'returning', 'expect'];
export const CHANGE_OPTIONS = ['set', 'increment', 'decrement', 'append'];
const UPDATE_OPTIONS = [...CHANGE_OPTIONS, ...MATCHING];
const DELETE_OPTIONS = ['behavior', ...MATCHING];

const BEHAVIORS = new Map<unknown, DeleteBehavior>([
  ['declared', { Declared: null }],
  ['restrict', { Restrict: null }],
  ['cascade', { Cascade: null }],
]);

/** Completes an update or a delete with the parts that they share: the filter, `returning` and `expect`. */
function addMatching(
  operation: Open<Update<Literal> | Delete<Literal>>,
  table: TableDef,
  verb: string,
  options: Given,
  scope: Scope = table,
): ChosenColumns | undefined {
  const filter = optionalFilter(scope, options.where);
  if (!flagOf(table.name, 'all', options.all) && isEmptyInEffect(table, filter)) {
    invalidQuery(
      table.name,
      `This would ${verb} every row of ${table.name}. Give a where that picks rows, or { all: true }.`,
    );
  }
  const returning = buildReturning(table, options.returning);
  if (filter !== undefined) operation.filter = filter;
  if (returning !== undefined) operation.returning = returning.select;
  return returning;
}

function addChanges(table: TableDef, options: Given, option: string, changes: Change[]): void {
  if (options[option] === undefined) return;
  const values = objectOf(table.name, option, options[option]);
  for (const name in values) {
    const column = findWritable(table, name);
    const value = values[name];
    if (option === 'set') {
      if (value !== undefined) changes.push([name, { Set: storedLiteral(column, value) }]);
      continue;
    }
    if (option === 'append' ? column.kind !== 'blob' : !isNumberKind(column.kind)) {
      const needed = option === 'append' ? 'a blob column' : 'a column of numbers';
      invalidQuery(table.name, `${option} needs ${needed}, and ${name} is ${column.kind}.`, name);
    }
    if (changes.some(([changed]) => changed === name)) {
      invalidQuery(table.name, `An update can change ${name} in only one way.`, name);
    }
    const amount = fieldLiteral(column, value);
    changes.push([
      name,
      option === 'increment'
        ? { Add: amount }
        : option === 'append'
          ? { Append: amount }
          : { Subtract: amount },
    ]);
  }
}

/** An update that sets an enum may look for a value that the enum has lost, to put it right. The planner has the last word. */
function scopeOfUpdate(table: TableDef, changes: readonly Change[]): Scope {
  let column: Map<string, ColumnDef> | undefined;
  for (const [name] of changes) {
    const field = table.column.get(name);
    if (field?.values) (column ??= new Map(table.column)).set(name, { ...field, values: undefined });
  }
  return column ? { name: table.name, column, relations: table.relations } : table;
}

export function buildChanges(table: TableDef, options: Given): Change[] {
  const changes: Change[] = [];
  addChanges(table, options, 'set', changes);
  addChanges(table, options, 'increment', changes);
  addChanges(table, options, 'decrement', changes);
  addChanges(table, options, 'append', changes);
  return changes;
}

export function update(table: TableDef, given: unknown): Request {
  const options = optionsOf(table.name, 'update', given, UPDATE_OPTIONS);
  const changes = buildChanges(table, options);
  if (changes.length === 0)
    invalidQuery(table.name, 'An update needs a value in set, increment, decrement or append.');
  const operation = { table: table.name, changes };
  const returning = addMatching(operation, table, 'update', options, scopeOfUpdate(table, changes));
  return writing(table, { Update: operation }, returning, options.expect);
}

export function remove(table: TableDef, given: unknown): Request {
  const options = optionsOf(table.name, 'delete', given, DELETE_OPTIONS);
  const behavior =
    BEHAVIORS.get(options.behavior ?? 'declared') ??
    invalidQuery(table.name, "behavior must be 'declared', 'restrict' or 'cascade'.");
  const operation = { table: table.name, behavior };
  const returning = addMatching(operation, table, 'delete', options);
  return writing(table, { Delete: operation }, returning, options.expect);
}

function linkFilter(table: TableDef, verb: string, option: string, given: unknown): Filter<Literal> {
  if (given === 'all') return { AllOf: [] };
  const filter = optionalFilter(table, given);
  if (filter !== undefined && !isEmptyInEffect(table, filter)) return filter;
  return invalidQuery(
    table.name,
    `This would ${verb} every row of ${table.name}. Give ${option} a filter that picks rows, or 'all'.`,
  );
}

export function link(
  table: TableDef,
  verb: 'connect' | 'disconnect',
  name: unknown,
  given: unknown,
): Request {
  const options = optionsOf(table.name, verb, given, ['where', 'related', 'expect']);
  const relation = findRelation(table, name);
  if (relation.through === undefined) {
    invalidQuery(
      table.name,
      `${verb} needs a many-to-many relation. For ${relation.name}, update the foreign key.`,
    );
  }
  const operation = {
    table: table.name,
    relation: relation.name,
    source: linkFilter(table, verb, 'where', options.where),
    target: linkFilter(relation.target, verb, 'related', options.related),
  };
  return writing(
    table,
    verb === 'connect' ? { Connect: operation } : { Disconnect: operation },
    undefined,
    options.expect,
  );
}
