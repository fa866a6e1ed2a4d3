// The types with which a schema describes itself, as the GraphQL specification has them.
import { BOOLEAN, STRING } from './scalars.ts';
import {
  Inputs,
  listOf,
  NO_INPUTS,
  nonNull,
  objectType,
  type EnumType,
  type Field,
  type GraphqlSchema,
  type InputValue,
  type ObjectType,
  type Type,
} from './types.ts';

interface Directive {
  readonly name: string;
  readonly locations: readonly string[];
  readonly args: Inputs;
}

/** The arguments of `@skip` and `@include`. */
export const CONDITION = new Inputs({ if: nonNull(BOOLEAN) });

const SELECTIONS = ['FIELD', 'FRAGMENT_SPREAD', 'INLINE_FRAGMENT'];
const DEPRECABLE = ['FIELD_DEFINITION', 'ARGUMENT_DEFINITION', 'INPUT_FIELD_DEFINITION', 'ENUM_VALUE'];
const DIRECTIVES: readonly Directive[] = [
  { name: 'include', locations: SELECTIONS, args: CONDITION },
  { name: 'skip', locations: SELECTIONS, args: CONDITION },
  {
    name: 'deprecated',
    locations: DEPRECABLE,
    args: new Inputs().add({ name: 'reason', type: STRING, defaultValue: '"No longer supported"' }),
  },
  { name: 'specifiedBy', locations: ['SCALAR'], args: new Inputs({ url: nonNull(STRING) }) },
];

const enumType = (name: string, values: string): EnumType => ({
  kind: 'ENUM',
  name,
  values: values.split(' '),
});
const KIND = enumType('__TypeKind', 'SCALAR OBJECT INTERFACE UNION ENUM INPUT_OBJECT LIST NON_NULL');
const LOCATION = enumType(
  '__DirectiveLocation',
  'QUERY MUTATION SUBSCRIPTION FIELD FRAGMENT_DEFINITION FRAGMENT_SPREAD INLINE_FRAGMENT VARIABLE_DEFINITION SCHEMA SCALAR ' +
    'OBJECT FIELD_DEFINITION ARGUMENT_DEFINITION INTERFACE UNION ENUM ENUM_VALUE INPUT_OBJECT INPUT_FIELD_DEFINITION',
);

const DEPRECATED_TOO = new Inputs().add({ name: 'includeDeprecated', type: BOOLEAN, defaultValue: 'false' });

/** With no `resolve`, its value is the parent's property of the same name, or null. */
const field = (name: string, type: Type, resolve?: Field['resolve'], args = NO_INPUTS): Field => ({
  name,
  type,
  args,
  ...(resolve && { resolve }),
});
const valuesOf = ({ byName }: Inputs): InputValue[] => [...byName.values()];

const NAMED = [field('name', nonNull(STRING)), field('description', STRING)];
const CURRENT = [field('isDeprecated', nonNull(BOOLEAN), () => false), field('deprecationReason', STRING)];

export const TYPE_TYPE: ObjectType = objectType('__Type');
const TYPE = field('type', nonNull(TYPE_TYPE));
const INPUT_VALUE = objectType('__InputValue', [...NAMED, TYPE, field('defaultValue', STRING), ...CURRENT]);
const ARGS = field(
  'args',
  nonNull(listOf(INPUT_VALUE)),
  ({ args }: Field | Directive) => valuesOf(args),
  DEPRECATED_TOO,
);
const FIELD = objectType('__Field', [...NAMED, ARGS, TYPE, ...CURRENT]);
const ENUM_VALUE = objectType('__EnumValue', [...NAMED, ...CURRENT]);
const DIRECTIVE = objectType('__Directive', [
  ...NAMED,
  field('isRepeatable', nonNull(BOOLEAN), () => false),
  field('locations', nonNull(listOf(LOCATION))),
  ARGS,
]);

for (const each of [
  field('kind', nonNull(KIND)),
  field('name', STRING),
  field('description', STRING),
  field('specifiedByURL', STRING),
  field(
    'fields',
    listOf(FIELD),
    (type: Type) => (type.kind === 'OBJECT' ? [...type.fields.values()] : null),
    DEPRECATED_TOO,
  ),
  field('interfaces', listOf(TYPE_TYPE), (type: Type) => (type.kind === 'OBJECT' ? [] : null)),
  field('possibleTypes', listOf(TYPE_TYPE)),
  field(
    'enumValues',
    listOf(ENUM_VALUE),
    (type: Type) => (type.kind === 'ENUM' ? type.values.map((name) => ({ name })) : null),
    DEPRECATED_TOO,
  ),
  field(
    'inputFields',
    listOf(INPUT_VALUE),
    (type: Type) => (type.kind === 'INPUT_OBJECT' ? valuesOf(type.inputs) : null),
    DEPRECATED_TOO,
  ),
  field('ofType', TYPE_TYPE),
  field('isOneOf', BOOLEAN, (type: Type) => (type.kind === 'INPUT_OBJECT' ? false : null)),
])
  TYPE_TYPE.fields.set(each.name, each);

export const SCHEMA_TYPE: ObjectType = objectType('__Schema', [
  field('description', STRING),
  field('types', nonNull(listOf(TYPE_TYPE)), ({ types }: GraphqlSchema) => [...types.values()]),
  field('queryType', nonNull(TYPE_TYPE), ({ query }: GraphqlSchema) => query),
  field('mutationType', TYPE_TYPE, ({ mutation }: GraphqlSchema) => mutation),
  field('subscriptionType', TYPE_TYPE),
  field('directives', nonNull(listOf(DIRECTIVE)), () => DIRECTIVES),
]);

/** A query may nest only two of these, as in graphql-js: each multiplies the size of the answer. */
export const isListOfTypes = (parent: ObjectType, name: string): boolean =>
  parent === TYPE_TYPE && ['fields', 'inputFields', 'interfaces', 'possibleTypes'].includes(name);
