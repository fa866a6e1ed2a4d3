// Gives a zod schema its form, or says why it has none.
import { Principal } from '@dfinity/principal';
import type { $ZodType } from 'zod/v4/core';
import { named } from '#protocol';
import { failure, fieldHash } from '#schema';
import * as composite from './composites.ts';
import { mismatch, type Form } from './form.ts';
import { isPrincipal, nothing, SCALARS } from './scalars.ts';
import {
  checksOf,
  definitionOf,
  discriminatorOf,
  parse,
  stringsOf,
  unwrap,
  type Side,
} from './zod-definition.ts';

interface Place {
  readonly side: Side;
  /** Such as `claim.input.amount`. */
  readonly path: string;
  /** The schemas around this place, each with a stand-in for a schema inside it that refers back to it. */
  readonly around: ReadonlyMap<$ZodType, Form>;
}

const at = (place: Place, key: string | number): Place => ({ ...place, path: `${place.path}.${key}` });

function refuse(
  { path }: Place,
  what: string,
  advice = 'See docs/functions.md for the types that have one.',
): never {
  throw failure('INVALID_SCHEMA', `${path} is ${what}, which has no Candid form. ${advice}`);
}

export const typeName = (path: string): string =>
  path.replace(/(?:^|[\W_]+)(.?)/g, (_all, first: string) => first.toUpperCase());

export const formOf = (schema: $ZodType, side: Side, path: string): Form =>
  build(schema, { side, path, around: new Map() });

function build(schema: $ZodType, place: Place): Form {
  const { options, isOptional, isNullable } = unwrap(schema, place.side);
  const [only] = options;
  if (!only) return nothing(isNullable ? null : undefined);
  const form = options.length === 1 ? recursively(only, place) : union(options, place);
  if (isOptional && isNullable) return composite.nullish(form);
  return isOptional || isNullable ? composite.optional(form, isNullable ? null : undefined) : form;
}

function recursively(schema: $ZodType, place: Place): Form {
  const known = place.around.get(schema);
  if (known) return known;
  const standIn: Form = {
    type: named(`${typeName(place.path)}Node`, () => form.type),
    toWire: (value) => form.toWire(value),
    fromWire(wire, reader) {
      const level = (reader.level ?? 1) + 1;
      reader.onLevel?.(level);
      return form.fromWire(wire, { ...reader, level });
    },
    takes: (cell) => form.takes?.(cell) === true,
  };
  const form = required(schema, { ...place, around: new Map(place.around).set(schema, standIn) });
  return form;
}

const UNKNOWN_ADVICE =
  'If it is a JSON or custom column of a rowSchema, omit it, or give its type with extend. See docs/functions.md for the types that have one.';

function required(schema: $ZodType, place: Place): Form {
  const strings = stringsOf(schema);
  if (strings) return composite.enumeration(distinct(strings, place));
  const def = definitionOf(schema);
  const hasFormat = (format: string): boolean => checksOf(schema).some((check) => check.format === format);
  switch (def.type) {
    case 'string':
    case 'template_literal':
      return SCALARS.text;
    case 'boolean':
      return SCALARS.bool;
    case 'date':
      return SCALARS.dateTime;
    case 'number':
      return SCALARS[(['uint32', 'int32', 'safeint'] as const).find(hasFormat) ?? 'float'];
    case 'bigint':
      return SCALARS[(['uint64', 'int64'] as const).find(hasFormat) ?? (isNatural(schema) ? 'nat' : 'int')];
    case 'enum':
    case 'literal':
      return constants([...(schema._zod.values ?? [])], place);
    case 'custom':
      return instance(schema, place);
    case 'array':
      return composite.list(build(def.element, at(place, 'item')));
    case 'tuple':
      if (def.rest) refuse(place, 'a z.tuple() with a rest', 'Use z.array().');
      return composite.fixedList(def.items.map((item, index) => build(item, at(place, index))));
    case 'record':
      if (definitionOf(def.keyType).type !== 'string' && !stringsOf(def.keyType))
        refuse(place, 'a z.record() whose keys are not strings', 'Use an array of objects.');
      return composite.dictionary(build(def.valueType, at(place, 'value')));
    case 'object':
      return composite.object(membersOf(schema, place));
    case 'union':
      return discriminated(def.options, discriminatorOf(schema) as string, place);
    default:
      return refuse(place, `z.${def.type}()`, def.type === 'unknown' ? UNKNOWN_ADVICE : undefined);
  }
}

const isNatural = (schema: $ZodType): boolean =>
  checksOf(schema).some(({ check, value }) => check === 'greater_than' && (value as bigint) >= 0n);

function constants(values: readonly unknown[], place: Place): Form {
  if (values.every((value) => typeof value === 'boolean')) return SCALARS.bool;
  if (values.every((value) => typeof value === 'bigint')) return SCALARS.int;
  if (values.every(Number.isSafeInteger)) return SCALARS.safeint;
  if (values.every((value) => typeof value === 'number')) return SCALARS.float;
  return refuse(place, 'a z.literal() or z.enum() of mixed types', 'Use z.union().');
}

function instance(schema: $ZodType, place: Place): Form {
  const { Class } = schema._zod.bag as { Class?: { name: string } };
  if (Class === Uint8Array) return SCALARS.blob;
  if (Class === Principal || (schema._zod.def as { fn?: unknown }).fn === isPrincipal)
    return SCALARS.principal;
  const what = Class ? `z.instanceof(${Class.name})` : 'z.custom()';
  return refuse(place, what, 'Only z.instanceof(Uint8Array) and principalSchema() have one.');
}

/** Candid knows a field or a case only by the hash of its name. */
function distinct(names: readonly string[], { path }: Place): string[] {
  const byHash = new Map<number, string>();
  for (const name of names) {
    const other = byHash.get(fieldHash(name)) ?? name;
    if (other !== name)
      throw failure(
        'INVALID_SCHEMA',
        `${path} has '${other}' and '${name}', which Candid cannot tell apart.`,
      );
    byHash.set(fieldHash(name), name);
  }
  return [...byHash.values()];
}

function membersOf(schema: $ZodType, place: Place): composite.Members {
  const def = definitionOf(schema);
  if (def.type !== 'object') return refuse(place, `z.${def.type}() in a z.discriminatedUnion()`);
  if (def.catchall && definitionOf(def.catchall).type !== 'never')
    refuse(place, 'an object that keeps unknown keys', 'Name its fields, or use z.record().');
  return distinct(Object.keys(def.shape), place).map((name) => {
    if (name in Object.prototype)
      throw failure(
        'INVALID_SCHEMA',
        `${place.path} has a field '${name}', as every object does. Rename it.`,
      );
    return [name, build(def.shape[name] as $ZodType, at(place, name))];
  });
}

/** Each value of the discriminator is a case, which holds the object's other fields. */
function discriminated(options: readonly $ZodType[], key: string, place: Place): Form {
  const cases = options.flatMap((option) => {
    const others = membersOf(option, place).filter(([name]) => name !== key);
    const form = others.length > 0 ? composite.object(others) : undefined;
    return [...(option._zod.propValues?.[key] ?? [])].map((value) => ({ tag: String(value), value, form }));
  });
  const tags = distinct(
    cases.map(({ tag }) => tag),
    place,
  );
  if (tags.length < cases.length)
    refuse(place, `a z.discriminatedUnion() with one ${key} twice`, 'Rename one.');
  return composite.choice(
    cases.map(({ tag, form }) => [tag, form]),
    {
      split(given) {
        const found = cases.find(({ value }) => value === (Object(given) as Record<string, unknown>)[key]);
        return found ? [found.tag, given] : mismatch(`an object whose ${key} is one of ${tags.join(', ')}`);
      },
      join: (tag, content) => ({
        [key]: cases[tags.indexOf(tag)]?.value,
        ...(content as object | undefined),
      }),
    },
  );
}

/** The cases are named after their types, such as `string` and `object_2`. A value goes as the first that zod lets it be. */
function union(options: readonly $ZodType[], place: Place): Form {
  const strings = options.map(stringsOf);
  if (strings.every((some) => some !== undefined))
    return composite.enumeration(distinct(strings.flat(), place));
  const types = options.map((option) => definitionOf(option).type);
  const cases = options.map((option, index) => {
    const type = types[index] as string;
    const earlier = types.slice(0, index).filter((other) => other === type).length;
    const tag = earlier === 0 ? type : `${type}_${earlier + 1}`;
    return { tag, option, form: recursively(option, at(place, tag)) };
  });
  const hasType = (form: Form, value: unknown): boolean => {
    try {
      return form.toWire(value) !== undefined;
    } catch {
      return false;
    }
  };
  return composite.choice(
    cases.map(({ tag, form }) => [tag, form]),
    {
      split(value) {
        const fitting = cases.filter(({ form }) => hasType(form, value));
        // One that breaks the rules of all is sent all the same, for the canister to say which.
        const found =
          (fitting.length > 1 && fitting.find(({ option }) => parse(option, value).success)) || fitting[0];
        return found ? [found.tag, value] : mismatch(`one of the union's types: ${types.join(', ')}`);
      },
      join: (_tag, content) => content,
    },
  );
}
