import type { Right, TableDef } from '#schema';

/** The rows of a table that a right reaches. `some` are those that the table's rules pick for the caller. */
export type RowReach = 'all' | 'some' | 'none';

/**
 * The rights that a plan relies on, as tests of an access. Each is stored under a description of itself, so a
 * transaction that gathers those of many plans holds each test once.
 */
export type Needs = ReadonlyMap<string, (access: Access) => boolean>;

export function meets(access: Access, needs: Needs): boolean {
  return [...needs.values()].every((test) => test(access));
}

/** What a class of callers may do. Callers with equal rights share one, and so share plans. */
export interface Access {
  reach(table: TableDef, right: Right): RowReach;
  /** Whether the right comes from a grant, and not from the table's policies. Raw SQL needs that. */
  isGranted(table: TableDef, right: Right): boolean;
  /** Whether the right is granted on all tables, which takes in those that have no class. */
  isGrantedOnAll(right: Right): boolean;
  /** Whether requests may name the table: one whose endpoints are off is as if it did not exist. */
  sees(table: TableDef): boolean;
  readonly isAnonymous: boolean;
  /** Whether it holds no grant. Anyone can be such a caller, so budgets apply to it, and others come first. */
  readonly isStranger: boolean;
  readonly canManage: boolean;
  readonly canOperate: boolean;
}
