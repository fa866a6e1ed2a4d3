// The types of a GraphQL schema. It has no interfaces or unions, so a selection is always of one known type.
import type { Database, Caller, JsonMember, JsonReply } from '#database';

interface Named {
  readonly name: string;
  readonly description?: string | undefined;
  /** The class that it comes from. */
  readonly origin?: string | undefined;
}

/** Each reader gives undefined for what is not a value of the scalar. */
export interface ScalarType extends Named {
  readonly kind: 'SCALAR';
  /** Completes "it must be ...". */
  readonly expected: string;
  /** Reads a variable, or a string or a boolean in the document. */
  readonly fromJson: (value: unknown) => unknown;
  /** Reads a number in the document, with all its digits. */
  readonly fromNumber?: (digits: string, isInteger: boolean) => unknown;
  /** Reads anything else in the document, as JSON text. */
  readonly fromText?: (json: string) => unknown;
}

export interface EnumType extends Named {
  readonly kind: 'ENUM';
  readonly values: readonly string[];
}

export interface InputType extends Named {
  readonly kind: 'INPUT_OBJECT';
  readonly inputs: Inputs;
}

export interface ObjectType extends Named {
  readonly kind: 'OBJECT';
  readonly fields: Map<string, Field>;
}

export type NamedType = ScalarType | EnumType | InputType | ObjectType;
export type Type =
  | NamedType
  | { readonly kind: 'LIST'; readonly ofType: Type }
  | { readonly kind: 'NON_NULL'; readonly ofType: Type };

export interface InputValue {
  readonly name: string;
  readonly type: Type;
  readonly defaultValue?: string;
}

/** A field's arguments, or an input type's fields. */
export class Inputs {
  readonly byName = new Map<string, InputValue>();
  readonly required: string[] = [];

  constructor(types: Readonly<Record<string, Type | undefined>> = {}) {
    for (const [name, type] of Object.entries(types)) if (type) this.add({ name, type });
  }

  add(input: InputValue): this {
    this.byName.set(input.name, input);
    if (input.type.kind === 'NON_NULL') this.required.push(input.name);
    return this;
  }
}

export const NO_INPUTS = /* @__PURE__ */ new Inputs();

/** Arguments or an input object, checked. What was left out is absent. */
export type Given = Readonly<Record<string, unknown>>;

/** A field that the response will have. */
export interface Chosen {
  readonly key: string;
  readonly field: Field;
  readonly args: Given;
  readonly token: number;
  readonly children: readonly Chosen[];
}

/** What a top field runs in. */
export interface Execution {
  readonly schema: GraphqlSchema;
  readonly database: Database;
  readonly caller: Caller;
  readonly reply: JsonReply;
}

/** A field has one of the three functions, by where it stands. */
export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly args: Inputs;
  /** At the top: adds its value to the reply. */
  readonly run?: (chosen: Chosen, execution: Execution) => void;
  /** In a row: says what the kernel is to write. */
  readonly member?: (chosen: Chosen) => JsonMember;
  /** In introspection: gives its value. */
  readonly resolve?: (parent: never) => unknown;
}

export interface GraphqlSchema {
  readonly query: ObjectType;
  readonly mutation: ObjectType;
  readonly types: ReadonlyMap<string, NamedType>;
  /** `__schema` and `__type`, which a query has though its type does not list them. */
  readonly hiddenFields: ReadonlyMap<string, Field>;
}

/** Equal types are one object, so that introspection writes each of them once. */
function wrapper(kind: 'LIST' | 'NON_NULL'): (ofType: Type) => Type {
  const known = new WeakMap<Type, Type>();
  return (ofType) => {
    const type = known.get(ofType) ?? { kind, ofType };
    known.set(ofType, type);
    return type;
  };
}

export const nonNull = /* @__PURE__ */ wrapper('NON_NULL');
const list = /* @__PURE__ */ wrapper('LIST');

/** `[Item!]`. */
export const listOf = (item: Type): Type => list(nonNull(item));

export const namedIn = (type: Type): NamedType => ('ofType' in type ? namedIn(type.ofType) : type);

export function typeText(type: Type): string {
  if (type.kind === 'LIST') return `[${typeText(type.ofType)}]`;
  return type.kind === 'NON_NULL' ? `${typeText(type.ofType)}!` : type.name;
}

export function objectType(name: string, fields: readonly Field[] = [], origin?: string): ObjectType {
  return { kind: 'OBJECT', name, origin, fields: new Map(fields.map((field) => [field.name, field])) };
}

export function inputType(
  name: string,
  types?: Readonly<Record<string, Type | undefined>>,
  origin?: string,
): InputType {
  return { kind: 'INPUT_OBJECT', name, origin, inputs: new Inputs(types) };
}
