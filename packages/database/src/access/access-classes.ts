import type { TableDef } from '#schema';
import { FULL_RIGHTS, GrantedAccess, grantsKey, type Grant } from './grants.ts';

/** One `Access` for each set of grants, over the tables that one front end shows. */
export class AccessClasses {
  readonly anonymous: GrantedAccess;
  readonly signedIn: GrantedAccess;
  readonly full: GrantedAccess;
  readonly #visible: ReadonlySet<TableDef>;
  readonly #byGrants = new Map<string, GrantedAccess>();

  constructor(tables: Iterable<TableDef>) {
    this.#visible = new Set(tables);
    this.anonymous = new GrantedAccess([], false, this.#visible);
    this.signedIn = this.of(grantsKey([]));
    this.full = this.of(grantsKey(FULL_RIGHTS));
  }

  of(key: string): GrantedAccess {
    let access = this.#byGrants.get(key);
    if (access === undefined) {
      access = new GrantedAccess(JSON.parse(key) as Grant[], true, this.#visible);
      this.#byGrants.set(key, access);
    }
    return access;
  }
}
