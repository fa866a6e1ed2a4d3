// What a fixed read needs to know of a function's input.
import type { $ZodType } from 'zod/v4/core';
import type { ValueKind } from '#schema';
import { formOf } from './forms/from-zod.ts';
import { checksOf, definitionOf, stringsOf } from './forms/zod-definition.ts';

export interface InputFields {
  /** The fields that hold a single value in every call, once zod has parsed it. */
  readonly inputFields: ReadonlyMap<string, { readonly kind: ValueKind }>;
  /** Whether those are all that there is, and zod has nothing to check or change once Candid has decoded them. */
  readonly isCheckedByCandid: boolean;
}

const SINGLE = ['string', 'boolean', 'number', 'bigint', 'date', 'custom'];
/** The Candid type keeps these. Past 2^53 a `safeint` is simply the number that was sent. */
const WIDTHS = ['safeint', 'int32', 'uint32', 'int64', 'uint64'];

function kindOf(schema: $ZodType): ValueKind | undefined {
  const def = definitionOf(schema);
  if (def.type === 'default') return kindOf(def.innerType);
  if (stringsOf(schema)) return 'text';
  return SINGLE.includes(def.type) ? formOf(schema, 'input', '').kind : undefined;
}

function hasNoRules(schema: $ZodType): boolean {
  const { type, checks = [] } = definitionOf(schema);
  const formats = checksOf(schema).map(({ format }) => format);
  const isWidth = (format: string | undefined): boolean => WIDTHS.includes(format ?? '');
  if (type === 'number' || type === 'bigint')
    return formats.slice(1).every(isWidth) && formats.filter(isWidth).length === 1;
  return SINGLE.includes(type) && checks.length === 0 && formats[0] === undefined;
}

export function inputFieldsOf(input: $ZodType | undefined): InputFields {
  const def = input && definitionOf(input);
  const members = def?.type === 'object' ? Object.entries(def.shape) : [];
  const inputFields = new Map<string, { kind: ValueKind }>();
  for (const [name, schema] of members) {
    const kind = kindOf(schema);
    if (kind) inputFields.set(name, { kind });
  }
  const isPlain =
    def?.type === 'object' && !def.checks?.length && members.every(([, schema]) => hasNoRules(schema));
  return { inputFields, isCheckedByCandid: def === undefined || isPlain };
}
