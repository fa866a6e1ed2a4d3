import type { ValueType } from '#schema';
import { mayBeBlob, storageOf } from './declared-type.ts';

/** What SQLite converts a column's values to, when it can. `NONE` is a column with no declared type. */
export type Affinity = 'INTEGER' | 'TEXT' | 'BLOB' | 'REAL' | 'NUMERIC' | 'NONE';

/** SQLite's rules, in SQLite's order. */
export function affinityOf(declaredType: string, strict: boolean): Affinity {
  if (declaredType === '' || (strict && /ANY/i.test(declaredType))) return 'NONE';
  if (/INT/i.test(declaredType)) return 'INTEGER';
  if (/CHAR|CLOB|TEXT/i.test(declaredType)) return 'TEXT';
  if (/BLOB/i.test(declaredType)) return 'BLOB';
  return /REAL|FLOA|DOUB/i.test(declaredType) ? 'REAL' : 'NUMERIC';
}

/**
 * How a hand-written column suits a type. `unusual`: values would be kept as they are, but the declared type
 * suggests that it holds something else. `harmful`: SQLite would change or refuse some values.
 */
export type Suitability = 'natural' | 'unusual' | 'harmful';

export function suitability(type: ValueType, affinity: Affinity, strict: boolean): Suitability {
  if (affinity === 'NONE') return 'natural';
  const { natural, harmful } = affinitiesFor(type);
  if (harmful.includes(affinity)) return 'harmful';
  if (!strict) return natural.includes(affinity) ? 'natural' : 'unusual';
  return affinity === natural[0] && !mayBeBlob(type) ? 'natural' : 'harmful';
}

/** The first natural affinity is the one of the stored form itself. */
function affinitiesFor(type: ValueType): { natural: Affinity[]; harmful: Affinity[] } {
  const integer = { natural: ['INTEGER', 'NUMERIC'] as Affinity[], harmful: ['TEXT', 'REAL'] as Affinity[] };
  const storage = storageOf(type);
  switch (type.kind) {
    case 'text':
      return { natural: ['TEXT'], harmful: ['INTEGER', 'REAL', 'NUMERIC'] };
    case 'json':
      return { natural: ['TEXT', 'NUMERIC'], harmful: ['INTEGER', 'REAL'] };
    case 'float':
      return { natural: ['REAL', 'NUMERIC'], harmful: ['TEXT'] };
    case 'blob':
    case 'principal':
      return { natural: ['BLOB', 'NUMERIC'], harmful: [] };
    case 'uuid':
      return { natural: [storage === 'text' ? 'TEXT' : 'BLOB', 'NUMERIC'], harmful: [] };
    case 'decimal':
      return storage === 'blob'
        ? { natural: ['BLOB'], harmful: [] }
        : { natural: ['REAL', 'NUMERIC'], harmful: ['TEXT'] };
    case 'date':
    case 'dateTime':
      if (storage === 'text' || storage === 'iso') return { natural: ['TEXT', 'NUMERIC'], harmful: [] };
      if (storage === 'julian') return { natural: ['REAL', 'NUMERIC'], harmful: ['TEXT'] };
      return { ...integer, harmful: ['TEXT'] };
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64':
    case 'uint8':
    case 'uint16':
    case 'uint32':
    case 'uint64':
    case 'nat':
    case 'boolean':
      return integer;
  }
}
