import type { Filter } from '../filters/model.ts';
import type { Allowance, ColumnDef, ColumnRight, Right, RowRules } from '../model/definitions.ts';
import type { Literal } from '../model/values.ts';

/** A table's rules while they are filled in, which needs every table's relations. */
export interface DraftRules extends RowRules {
  readonly allowed: Readonly<Record<Right, Allowance[]>>;
  readonly protected: Readonly<Record<ColumnRight, Map<ColumnDef, Filter<Literal>>>>;
  readonly callerColumns: Set<ColumnDef>;
  readonly sightColumns: Set<ColumnDef>;
  rowsPerOwner?: number | undefined;
}

export const noRules = (): DraftRules => ({
  allowed: { read: [], insert: [], update: [], delete: [] },
  protected: { read: new Map(), insert: new Map(), update: new Map() },
  callerColumns: new Set(),
  sightColumns: new Set(),
});
