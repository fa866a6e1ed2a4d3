import type { Right, TableDef } from '#schema';

/** The rows of a table that a right reaches. `some` are those that the table's rules pick for the caller. */
export type RowReach = 'all' | 'some' | 'none';

/** Tests that an access must pass, by name. Equal tests have one name, so a union of any number stays small. */
export type Needs = ReadonlyMap<string, (access: Access) => boolean>;

export function meets(access: Access, needs: Needs): boolean {
  return [...needs.values()].every((test) => test(access));
}

/** What a class of callers may do. Callers with equal rights share one, and so share plans. */
export interface Access {
  reach(table: TableDef, right: Right): RowReach;
  /** Whether the right comes from a grant, and not from the table's row rules. Raw SQL needs that. */
  isGranted(table: TableDef, right: Right): boolean;
  /** Whether the right is granted on all tables, which takes in those that have no class. */
  isGrantedOnAll(right: Right): boolean;
  /** Whether requests may name the table: one whose endpoints are off is as if it did not exist. */
  sees(table: TableDef): boolean;
  readonly canManage: boolean;
  readonly canOperate: boolean;
}
