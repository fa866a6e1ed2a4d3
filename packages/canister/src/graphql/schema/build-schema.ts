import { failure, type TableDef } from '#schema';
import { INTROSPECTION_FIELDS } from '../resolvers/introspection.ts';
import { SCHEMA_TYPE } from './introspection-types.ts';
import { mutationFields } from './mutation-fields.ts';
import { queryFields } from './query-fields.ts';
import { TableTypes } from './table-types.ts';
import { namedIn, objectType, type GraphqlSchema, type Inputs, type NamedType, type Type } from './types.ts';

const BUILT_IN = ['Int', 'Float', 'String', 'Boolean', 'ID'];

/** Throws INVALID_SCHEMA at a name that GraphQL cannot spell, or that two types would share. */
export function buildSchema(exposed: readonly TableDef[]): GraphqlSchema {
  if (exposed.length === 0)
    throw failure(
      'INVALID_SCHEMA',
      'graphql() serves the tables of the endpoints option, and there are none.',
    );
  const taken = new Set(['OrderDirection', 'CalendarDate', ...exposed.map(({ className }) => className)]);
  const tables = new Map(exposed.map((table) => [table, new TableTypes(table, taken)]));
  for (const types of tables.values()) types.complete(tables);
  const query = objectType('Query', [...tables.values()].flatMap(queryFields));
  const mutation = objectType('Mutation', [...tables.values()].flatMap(mutationFields));
  const rows = [...tables.values()].map(({ row }) => row);
  return {
    query,
    mutation,
    types: typesFrom([query, mutation, ...rows, SCHEMA_TYPE]),
    hiddenFields: INTROSPECTION_FIELDS,
  };
}

/** These types, and all that they lead to. */
function typesFrom(roots: readonly NamedType[]): Map<string, NamedType> {
  const types = new Map<string, NamedType>();
  const add = (wrapped: Type): void => {
    const type = namedIn(wrapped);
    const known = types.get(type.name);
    if (known === type) return;
    if (known || (type.origin && BUILT_IN.includes(type.name))) throw clash(type, known);
    types.set(type.name, type);
  };
  const addInputs = ({ byName }: Inputs): void => byName.forEach(({ type }) => add(type));
  roots.forEach(add);
  // A map's iterator also visits what is added meanwhile.
  for (const type of types.values()) {
    if (type.kind === 'INPUT_OBJECT') addInputs(type.inputs);
    if (type.kind !== 'OBJECT') continue;
    for (const field of type.fields.values()) {
      add(field.type);
      addInputs(field.args);
    }
  }
  return types;
}

function clash(type: NamedType, other: NamedType | undefined): Error {
  const [first, second] = [other, type].map((each) =>
    each?.origin ? `one for the class ${each.origin}` : 'one of its own',
  );
  return failure(
    'INVALID_SCHEMA',
    `GraphQL would have two types called ${type.name}: ${first}, and ${second}. Rename the class, or leave its table out of endpoints.`,
  );
}
