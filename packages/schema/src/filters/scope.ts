import { failure } from '../errors.ts';
import type { RelationDef } from '../model/definitions.ts';
import { invalidQuery, listOf } from '../options.ts';
import type { Subject } from '../values/literals.ts';

/** A column, a joined table's column or an aggregate. `ref` is its name in requests, where that is not `name`. */
export interface Field extends Subject {
  readonly nullable: boolean;
  readonly ref?: string;
}

/** What a filter or an ordering may name. A `TableDef` is one. */
export interface Scope<F extends Field = Field> {
  readonly name: string;
  readonly column: ReadonlyMap<string, F>;
  readonly relations?: ReadonlyMap<string, RelationDef>;
  /** Absent where there is no one table to search. */
  readonly searchColumns?: readonly unknown[];
}

export const refOf = (field: Field): string => field.ref ?? field.name;

export function findField<F extends Field>(scope: Scope<F>, name: unknown, row?: number): F {
  const field = scope.column.get(name as string);
  if (field !== undefined) return field;
  const column = String(name);
  const known = [...scope.column.keys()].join(', ');
  throw failure(
    'UNKNOWN_COLUMN',
    `There is no column "${column}" in this query of ${scope.name}. It has ${known}.`,
    {
      table: scope.name,
      column,
      row,
    },
  );
}

export function findFields<F extends Field>(scope: Scope<F>, option: string, given: unknown): F[] {
  const names = listOf(scope.name, option, given);
  if (names.length === 0) invalidQuery(scope.name, `${option} must name at least one column.`);
  return [...new Set(names)].map((name) => findField(scope, name));
}

export function findRelation(scope: Scope, name: unknown): RelationDef {
  const relation = scope.relations?.get(name as string);
  if (relation !== undefined) return relation;
  const known = [...(scope.relations?.keys() ?? [])].join(', ') || 'none';
  return invalidQuery(scope.name, `${scope.name} has no relation "${String(name)}". It has ${known}.`);
}

export const EMPTY: readonly never[] = [];
