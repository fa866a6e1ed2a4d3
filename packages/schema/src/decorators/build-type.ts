import { KINDS } from '../kinds/all.ts';
import type { ValueType } from '../model/values.ts';
import type { Place } from './mistakes.ts';
import type { ColumnNote } from './registry.ts';

export function buildType(place: Place, { kind, options }: ColumnNote): ValueType {
  const { storages, buildType: buildOwnType } = KINDS[kind];
  if (storages !== undefined && options.storage !== undefined) {
    place.checkChoice('storage', options.storage, storages);
  }
  if (buildOwnType !== undefined) return buildOwnType(options, (mistake) => place.fail(mistake));
  return storages === undefined ? { kind } : { kind, storage: options.storage ?? storages[0] };
}
