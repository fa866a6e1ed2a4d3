import { invalidQuery, objectOf, optionsOf, type Literal, type TableDef } from '#schema';
import { findRelation, optionalFilter } from '#schema/filters';
import { buildAggregate, FUNCTIONS } from './aggregate-functions.ts';
import { checkAlias } from './alias.ts';
import type { Computation } from './model.ts';
import type { ValueCell } from './request.ts';

export interface ComputedValue {
  readonly computation: Computation<Literal>;
  readonly cell: ValueCell;
}

function buildComputation(table: TableDef, name: string, given: unknown): ComputedValue {
  const subject = `The computed value ${name}`;
  const { where, ...wanted } = optionsOf(table.name, subject, given, [...FUNCTIONS, 'where']);
  const [entry, extra] = Object.entries(wanted);
  if (entry === undefined || extra !== undefined)
    invalidQuery(table.name, `${subject} needs exactly one of ${FUNCTIONS.join(', ')}.`);
  const [verb, path] = entry;
  const [relationName, ...rest] = typeof path === 'string' ? path.split('.') : [path];
  const { name: relation, many, target } = findRelation(table, relationName);
  if (!many)
    invalidQuery(
      table.name,
      `${subject} needs a relation to many rows, and ${relation} leads to one. Load it instead.`,
    );
  if (rest.length === 0 && verb !== 'count')
    invalidQuery(table.name, `${subject} needs a column, as in { ${verb}: '${relation}.column' }.`);
  const [aggregate, cell] = buildAggregate(target, name, {
    [verb]: rest.length === 0 ? '*' : rest.join('.'),
  });
  const filter = optionalFilter(target, where);
  return { computation: filter ? { relation, aggregate, filter } : { relation, aggregate }, cell };
}

/** The `compute` of a select: aggregates of each row's relations, by name. */
export function buildComputations(table: TableDef, given: unknown): ComputedValue[] {
  return Object.entries(objectOf(table.name, 'compute', given)).map(([name, wanted]) => {
    if (table.column.has(name) || table.relations.has(name))
      invalidQuery(
        table.name,
        `The computed value ${name} has the name of a column or a relation. Give it another.`,
      );
    return buildComputation(table, checkAlias(table.name, name), wanted);
  });
}
