import type { Storage, ValueKind, ValueType } from '../model/values.ts';
import type { Place } from './mistakes.ts';
import type { ColumnNote } from './registry.ts';

const TIME_STORAGE: readonly Storage[] = ['text', 'iso', 'seconds', 'milliseconds', 'microseconds', 'julian'];

/** The first is the default. */
const STORAGE: Partial<Record<ValueKind, readonly Storage[]>> = {
  date: TIME_STORAGE,
  dateTime: TIME_STORAGE,
  uuid: ['blob', 'text'],
  decimal: ['numeric', 'blob'],
};

/** The digits that a double always holds exactly. */
const NUMERIC_PRECISION = 15;
const MAX_PRECISION = 38;

const isWithin = (value: number, min: number, max: number): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

export function buildType(place: Place, { kind, options }: ColumnNote): ValueType {
  const choices = STORAGE[kind];
  if (choices === undefined) return { kind };
  if (options.storage !== undefined) place.checkChoice('storage', options.storage, choices);
  if (kind !== 'decimal') return { kind, storage: options.storage ?? choices[0] };

  const { precision = NUMERIC_PRECISION, scale } = options;
  const { storage = precision > NUMERIC_PRECISION ? 'blob' : 'numeric' } = options;
  if (!isWithin(precision, 1, MAX_PRECISION)) place.fail(`precision must be from 1 to ${MAX_PRECISION}.`);
  if (scale !== undefined && !isWithin(scale, 0, precision)) {
    place.fail(`scale must be from 0 to the precision, ${precision}.`);
  }
  if (storage === 'numeric' && precision > NUMERIC_PRECISION) {
    place.fail(`numeric storage is exact up to ${NUMERIC_PRECISION} digits. Use blob storage for more.`);
  }
  return { kind, storage, precision, scale };
}
