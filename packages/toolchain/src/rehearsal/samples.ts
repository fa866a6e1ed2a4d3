// Some value of a Candid type, as `encode` takes it.
import type { CandidType } from '#protocol';
import { KINDS, sampleOf, type ValueKind } from '#schema';

/** A type may hold itself. */
const MOST_DEPTH = 12;

/** Throws a RangeError for a type that has no simple value. */
export function sampleOfType(type: CandidType, depth = 0): unknown {
  if (depth > MOST_DEPTH) throw new RangeError('The type is too deep.');
  if (typeof type === 'string') return samplePrimitive(type);
  const inner = (item: CandidType): unknown => sampleOfType(item, depth + 1);
  switch (type.is) {
    case 'opt':
      return undefined;
    case 'vec':
      return type.item === 'nat8' ? new Uint8Array() : [];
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
      if (type.role === 'text') return { kind: 'text', value: 'a' };
      if (Object.hasOwn(KINDS, type.role)) return sampleOf({ kind: type.role as ValueKind });
      throw new RangeError('The operand has no one kind.');
  }
}

function samplePrimitive(type: Extract<CandidType, string>): unknown {
  if (/^(nat|int)(64)?$/.test(type)) return 1n;
  if (/\d$/.test(type)) return 1;
  if (type === 'principal') return sampleOf({ kind: type }).value;
  return type === 'text' ? 'a' : type === 'bool' ? false : null;
}
