// Reads zod's own description of a schema. Nothing here imports zod's code, so an application may use zod/mini.
import type { $ZodType, $ZodTypes } from 'zod/v4/core';

export type Definition = $ZodTypes['_zod']['def'];

/** An input travels as the caller gives it, before any transform or default. An output travels as the body returns it. */
export type Side = 'input' | 'output';

export const isZodSchema = (value: unknown): value is $ZodType =>
  typeof (value as Partial<$ZodType> | null | undefined)?._zod?.def.type === 'string';

export const definitionOf = (schema: $ZodType): Definition => (schema as $ZodTypes)._zod.def;

export interface Unwrapped {
  /** The schemas that the value may have, if it is there. A plain union has several. */
  readonly options: readonly $ZodType[];
  readonly isOptional: boolean;
  readonly isNullable: boolean;
}

/** Takes off what only says whether a value may be missing, or makes no difference to its type. */
export function unwrap(schema: $ZodType, side: Side): Unwrapped {
  const def = definitionOf(schema);
  switch (def.type) {
    case 'optional':
      return { ...unwrap(def.innerType, side), isOptional: true };
    case 'nonoptional':
      return { ...unwrap(def.innerType, side), isOptional: false };
    case 'default':
    case 'prefault':
      return { ...unwrap(def.innerType, side), isOptional: side === 'input' };
    case 'nullable':
      return { ...unwrap(def.innerType, side), isNullable: true };
    case 'readonly':
    case 'catch':
      return unwrap(def.innerType, side);
    case 'pipe':
      return unwrap(side === 'input' ? def.in : def.out, side);
    case 'lazy':
      return unwrap((schema._zod as unknown as { innerType: $ZodType }).innerType, side);
    case 'null':
      return { options: [], isOptional: false, isNullable: true };
    case 'undefined':
    case 'void':
      return { options: [], isOptional: true, isNullable: false };
    case 'union':
      if (discriminatorOf(schema) === undefined) return either(def.options.map((one) => unwrap(one, side)));
  }
  return { options: [schema], isOptional: false, isNullable: false };
}

const either = (parts: readonly Unwrapped[]): Unwrapped => ({
  options: parts.flatMap(({ options }) => options),
  isOptional: parts.some(({ isOptional }) => isOptional),
  isNullable: parts.some(({ isNullable }) => isNullable),
});

export const discriminatorOf = (schema: $ZodType): string | undefined =>
  (schema._zod.def as { discriminator?: string }).discriminator;

interface Check {
  readonly check?: string;
  readonly format?: string;
  readonly value?: unknown;
}

/** `z.int()` is a check itself, and `z.number().int()` has one. */
export const checksOf = (schema: $ZodType): Check[] =>
  [schema, ...(schema._zod.def.checks ?? [])].map(({ _zod }) => _zod.def as Check);

/** The strings that an enum or a literal allows, or undefined for any other schema. */
export function stringsOf(schema: $ZodType): string[] | undefined {
  const { type } = definitionOf(schema);
  const values = type === 'enum' || type === 'literal' ? [...(schema._zod.values ?? [])] : [];
  return values.length > 0 && values.every((value) => typeof value === 'string') ? values : undefined;
}

export type Parsed =
  | { readonly success: true; readonly data: unknown }
  | {
      readonly success: false;
      readonly error: { readonly issues: readonly { path: PropertyKey[]; message: string; code: string }[] };
    };

/** Without `jitless`, zod compiles a parser for each object, which a query call could not keep. */
export const parse = (schema: $ZodType, value: unknown): Parsed =>
  (schema as unknown as { safeParse(value: unknown, options: object): Parsed }).safeParse(value, {
    jitless: true,
  });
