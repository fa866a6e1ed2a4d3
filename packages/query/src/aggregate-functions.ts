import { invalidQuery, KINDS, optionsOf, type BaseValue } from '#schema';
import { findField, refOf, type Field, type Scope } from '#schema/filters';
import type { AggregateFunction } from './model.ts';

export const FUNCTIONS = ['count', 'countDistinct', 'sum', 'avg', 'min', 'max'];

/** The database sends counts and integer sums as bigints. This turns them into numbers where the API promises one. */
export const AS_NUMBER: Field['codec'] = {
  encode: (value) => value as BaseValue,
  decode: (value) => {
    if (Number.isSafeInteger(Number(value))) return Number(value);
    throw new Error(
      'it is past 2^53, so a number cannot hold it exactly. Use raw SQL, which gives a bigint.',
    );
  },
};

export function buildAggregate(scope: Scope, name: string, given: unknown): [AggregateFunction, Field] {
  const [entry, extra] = Object.entries(optionsOf(scope.name, `The aggregate ${name}`, given, FUNCTIONS));
  if (entry === undefined || extra !== undefined) {
    invalidQuery(scope.name, `The aggregate ${name} needs exactly one of ${FUNCTIONS.join(', ')}.`);
  }
  const [verb, column] = entry;
  if (verb === 'count') {
    const counted = column === '*' ? { CountRows: null } : { Count: refOf(findField(scope, column)) };
    return [counted, { name, kind: 'int64', nullable: false, codec: AS_NUMBER }];
  }
  const field = findField(scope, column);
  const { kind, codec, values } = field;
  const ref = refOf(field);
  if (verb === 'countDistinct')
    return [{ CountDistinct: ref }, { name, kind: 'int64', nullable: false, codec: AS_NUMBER }];
  if (verb === 'min' || verb === 'max') {
    return [verb === 'min' ? { Min: ref } : { Max: ref }, { name, kind, nullable: true, codec, values }];
  }
  const { sum } = KINDS[kind];
  if (codec !== undefined || sum === undefined) {
    invalidQuery(scope.name, `${verb} needs a column of numbers, and ${field.name} is not one.`, field.name);
  }
  if (verb === 'avg')
    return [{ Avg: ref }, { name, kind: kind === 'decimal' ? kind : 'float', nullable: true }];
  const isNumber = /int(8|16|32)$/.test(kind);
  return [{ Sum: ref }, { name, kind: sum, nullable: true, codec: isNumber ? AS_NUMBER : undefined }];
}
