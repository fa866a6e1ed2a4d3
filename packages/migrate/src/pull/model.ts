import type { OnDelete, OnUpdate, ValueType } from '#schema';
import type { StoredColumn, StoredTable } from '../catalog/catalog.ts';
import type { Names } from './names.ts';

/** A table, on its way to becoming a class. */
export interface PulledTable {
  readonly stored: StoredTable;
  readonly name: string;
  readonly className: string;
  /** Its name in the typed API. */
  readonly apiName: string;
  readonly fields: readonly PulledField[];
  readonly key: readonly PulledField[];
  readonly foreignKeys: PulledForeignKey[];
  /** The names that its fields have taken. */
  readonly names: Names;
}

export interface PulledField {
  readonly name: string;
  readonly storedName: string;
  /** Absent for the rowid. */
  readonly column: StoredColumn | undefined;
  type: ValueType;
  readonly nullable: boolean;
}

export interface PulledForeignKey {
  readonly fields: readonly PulledField[];
  readonly target: PulledTable;
  readonly targetFields: readonly PulledField[];
  readonly onDelete: OnDelete;
  readonly onUpdate: OnUpdate | undefined;
  readonly deferred: boolean;
}

export function sameFields(a: readonly PulledField[], b: readonly PulledField[]): boolean {
  return a.length === b.length && a.every((field, i) => field === b[i]);
}
