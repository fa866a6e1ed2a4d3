import { RIGHTS, type Right, type TableDef } from '#schema';
import type { Access, RowReach } from './access.ts';

/** `manage`, `operate`, a right over all tables such as `read`, or over one such as `read:users`, by stored name. */
export type Grant = string;

export const MANAGE: Grant = 'manage';
export const OPERATE: Grant = 'operate';
export const FULL_RIGHTS: readonly Grant[] = [...RIGHTS, MANAGE, OPERATE];

export function tableGrant(right: string, table: TableDef): Grant {
  return `${right}:${table.storedName}`;
}

export function splitGrant(grant: Grant): [right: string, storedTable: string | undefined] {
  const colon = grant.indexOf(':');
  return colon < 0 ? [grant, undefined] : [grant.slice(0, colon), grant.slice(colon + 1)];
}

/** A set of grants as text, equal for equal sets. */
export function grantsKey(grants: Iterable<Grant>): string {
  return JSON.stringify([...new Set(grants)].sort());
}

export const ANONYMOUS_KEY = 'anonymous';

/** The rights that follow from a set of grants and from the tables' policies. */
export class GrantedAccess implements Access {
  /** Equal for all callers with the same grants. */
  readonly key: string;
  readonly isStranger: boolean;
  readonly canManage: boolean;
  readonly canOperate: boolean;
  /** Whether there is anything at all that it may do. */
  readonly hasRights: boolean;
  readonly grants: ReadonlySet<Grant>;
  readonly isAnonymous: boolean;
  readonly #visible: ReadonlySet<TableDef>;

  constructor(grants: readonly Grant[], signedIn: boolean, visible: ReadonlySet<TableDef>) {
    this.grants = new Set(grants);
    this.key = signedIn ? grantsKey(grants) : ANONYMOUS_KEY;
    this.isAnonymous = !signedIn;
    this.#visible = visible;
    this.isStranger = grants.length === 0;
    this.canManage = this.grants.has(MANAGE);
    this.canOperate = this.grants.has(OPERATE);
    this.hasRights = grants.length > 0 || [...visible].some((table) => this.hasRightsOver(table));
  }

  reach(table: TableDef, right: Right): RowReach {
    if (this.isGranted(table, right)) return 'all';
    if (!this.sees(table)) return 'none';
    let reach: RowReach = 'none';
    for (const { filter, anonymous } of table.rules.allowed[right]) {
      if (this.isAnonymous && !anonymous) continue;
      if (!filter) return 'all';
      reach = 'some';
    }
    return reach;
  }

  hasRightsOver(table: TableDef): boolean {
    return RIGHTS.some((right) => this.reach(table, right) !== 'none');
  }

  isGranted(table: TableDef, right: Right): boolean {
    return this.sees(table) && (this.grants.has(right) || this.grants.has(tableGrant(right, table)));
  }

  isGrantedOnAll(right: Right): boolean {
    return this.grants.has(right);
  }

  sees(table: TableDef): boolean {
    return this.#visible.has(table);
  }
}
