// The input types that do not depend on a table. Sudograph's keep its names and shapes.
import { BLOB, BOOLEAN, ID, JSON_VALUE, SCALARS, STRING } from './scalars.ts';
import {
  inputType,
  listOf,
  nonNull,
  type EnumType,
  type InputType,
  type ScalarType,
  type Type,
} from './types.ts';

export const ORDER_DIRECTION: EnumType = { kind: 'ENUM', name: 'OrderDirection', values: ['ASC', 'DESC'] };

export const MATCH = inputType('MatchInput', { words: nonNull(STRING), prefix: BOOLEAN });
export const UPDATE_BLOB = inputType('UpdateBlobInput', { replace: BLOB, append: BLOB });

export const RELATION_INPUTS = {
  createOne: inputType('CreateRelationOneInput', { connect: nonNull(ID) }),
  createMany: inputType('CreateRelationManyInput', { connect: nonNull(listOf(ID)) }),
  updateRequired: inputType('UpdateNonNullableRelationOneInput', { connect: nonNull(ID) }),
  updateOptional: inputType('UpdateNullableRelationOneInput', { connect: ID, disconnect: BOOLEAN }),
  updateMany: inputType('UpdateRelationManyInput', { connect: listOf(ID), disconnect: listOf(ID) }),
};

function operators(type: ScalarType): Record<string, Type> {
  if (type === JSON_VALUE) return { eq: STRING, ne: STRING, includes: type, hasKey: STRING };
  const isText = type === STRING || type === ID;
  return {
    eq: type,
    ne: type,
    in: listOf(type),
    ...(type !== BOOLEAN && type !== BLOB && { gt: type, gte: type, lt: type, lte: type }),
    ...((isText || type === BLOB) && { contains: type, startsWith: type, endsWith: type }),
    ...(type === STRING && { ignoreCase: BOOLEAN }),
  };
}

export const ENUM_SEARCH = inputType('ReadEnumInput', { ...operators(STRING), ignoreCase: undefined });

export const SEARCHES: ReadonlyMap<ScalarType, InputType> = new Map(
  [ID, ...new Set(Object.values(SCALARS))].map((type) => [
    type,
    inputType(`Read${type.name}Input`, operators(type)),
  ]),
);
