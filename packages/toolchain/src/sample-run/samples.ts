// Values for the sample run's calls. Those of one kind are all the same, so that keys find the rows that they refer to.
import { Principal } from '@dfinity/principal';
import type { CandidType } from '#protocol';
import { KINDS, sampleOf, type ColumnDef, type ScalarLiteral, type ValueKind } from '#schema';

export const OWNER = Uint8Array.from({ length: 29 }, (_, index) => (index < 28 ? 1 : 2));
/** It has no grant, and is the principal in every row. */
export const STRANGER = OWNER.with(0, 7);

/** A type may hold itself. */
const MOST_DEPTH = 12;
const MOST_FILLED_DEPTH = 4;

function sampleOfKind(kind: ValueKind): ScalarLiteral {
  if (kind === 'principal') return { kind, value: Principal.fromUint8Array(STRANGER) };
  if (kind === 'text') return { kind, value: 'a' };
  const sample = sampleOf({ kind });
  if (typeof sample.value === 'number') return { kind, value: 1 } as ScalarLiteral;
  return typeof sample.value === 'bigint' ? ({ kind, value: 1n } as ScalarLiteral) : sample;
}

export function sampleOfColumn({ kind, values }: ColumnDef): ScalarLiteral {
  return values?.[0] === undefined ? sampleOfKind(kind) : { kind: 'text', value: values[0] };
}

/**
 * A value as `encode` takes it. With `isFilled`, options and lists hold one too. Throws a RangeError for a type that
 * has no simple value.
 */
export function sampleOfType(type: CandidType, isFilled: boolean, depth = 0): unknown {
  if (depth > MOST_DEPTH) throw new RangeError('The type is too deep.');
  if (typeof type === 'string') return samplePrimitive(type);
  const inner = (item: CandidType): unknown => sampleOfType(item, isFilled, depth + 1);
  const holdsOne = isFilled && depth < MOST_FILLED_DEPTH;
  switch (type.is) {
    case 'opt':
      return holdsOne ? inner(type.item) : undefined;
    case 'vec':
      return type.item === 'nat8' ? new Uint8Array() : holdsOne ? [inner(type.item)] : [];
    case 'tuple':
      return type.items.map(inner);
    case 'named':
      return inner(type.resolve());
    case 'record':
    case 'variant': {
      const fields = type.is === 'record' ? type.fields : type.fields.slice(0, 1);
      return Object.fromEntries(fields.map(([name, field]) => [name, inner(field)]));
    }
    case 'operand':
      if (Object.hasOwn(KINDS, type.role)) return sampleOfKind(type.role as ValueKind);
      throw new RangeError('The operand has no one kind.');
  }
}

function samplePrimitive(type: Extract<CandidType, string>): unknown {
  if (/^(nat|int)(64)?$/.test(type)) return 1n;
  if (/\d$/.test(type)) return 1;
  if (type === 'principal') return sampleOfKind(type).value;
  return type === 'text' ? 'a' : type === 'bool' ? false : null;
}
