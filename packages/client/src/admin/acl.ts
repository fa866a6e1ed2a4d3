import type { Principal } from '@dfinity/principal';
import { METHODS } from '#protocol';
import { countLiteral, invalidQuery, listOf, optionsOf, RIGHTS, type Right } from '#schema';
import type { Caller } from '../calls/caller.ts';
import { endpointOf } from '../calls/endpoints.ts';
import type { PrincipalLike } from '../transports/shared.ts';
import { dateOf } from './status.ts';

/** A right over all tables, a right over the table of that `@Table` name, or an administrative right. */
export type Grant = Right | { readonly table: string; readonly right: Right } | 'manage' | 'operate';

export interface AclChange {
  id: number;
  time: Date;
  changedBy: Principal;
  subject: Principal;
  /** False when the grant was taken away. */
  granted: boolean;
  grant: Grant;
}

export interface Permissions {
  grants: Grant[];
  /** What follows from the grants and the row rules together. */
  tables: { table: string; allRows: Right[]; ownRows: Right[] }[];
}

/** Each of these needs the right to manage. */
export interface AclApi {
  /** Gives full rights. */
  add(principal: PrincipalLike): Promise<void>;
  /** Takes away every grant. */
  remove(principal: PrincipalLike): Promise<void>;
  /** Those with full rights. */
  allowed(): Promise<Principal[]>;
  grant(principal: PrincipalLike, grants: readonly Grant[]): Promise<void>;
  revoke(principal: PrincipalLike, grants: readonly Grant[]): Promise<void>;
  list(): Promise<{ principal: Principal; grants: Grant[] }[]>;
  /** Oldest first. `after` is the id of the last change of the page before. */
  log(options?: { readonly after?: number; readonly limit?: number }): Promise<AclChange[]>;
}

interface WireGrant {
  Data?: { table?: string; right: object };
}
type WireChange = Pick<AclChange, 'subject' | 'granted'> & {
  id: bigint;
  time: bigint;
  changed_by: Principal;
  grant: WireGrant;
};
interface WirePermissions {
  grants: WireGrant[];
  tables: { table: string; all_rows: object[]; own_rows: object[] }[];
}

const ADD = endpointOf<null>(METHODS.aclAddPrincipal);
const REMOVE = endpointOf<null>(METHODS.aclRemovePrincipal);
const ALLOWED = endpointOf<Principal[]>(METHODS.aclAllowedPrincipals);
const GRANT = endpointOf<null>(METHODS.aclGrant);
const REVOKE = endpointOf<null>(METHODS.aclRevoke);
const LIST = endpointOf<[Principal, WireGrant[]][]>(METHODS.aclList);
const LOG = endpointOf<WireChange[]>(METHODS.aclLog);
const PERMISSIONS = endpointOf<WirePermissions>(METHODS.myPermissions);

const tagged = (word: string): object => ({ [word.charAt(0).toUpperCase() + word.slice(1)]: null });
const wordOf = (tag: object): string => Object.keys(tag).join().toLowerCase();
const rightOf = (tag: object): Right => wordOf(tag) as Right;

function toWire(grant: Grant): WireGrant {
  if (grant === 'manage' || grant === 'operate') return tagged(grant);
  const isForAll = typeof grant === 'string';
  const { table, right } = isForAll ? { table: undefined, right: grant } : { ...grant };
  // A table that is undefined by mistake must not come to mean every table.
  if (!RIGHTS.includes(right) || (!isForAll && typeof table !== 'string')) {
    invalidQuery(
      undefined,
      `A grant is one of ${RIGHTS.join(', ')}, manage and operate, or { table, right }.`,
    );
  }
  return { Data: { table, right: tagged(right) } };
}

function fromWire(grant: WireGrant): Grant {
  if (!grant.Data) return wordOf(grant) as Grant;
  const { table, right } = grant.Data;
  return table === undefined ? rightOf(right) : { table, right: rightOf(right) };
}

const literal = (value: PrincipalLike): object => ({ kind: 'principal', value });

const wireGrants = (grants: unknown): unknown[] =>
  (listOf(undefined, 'The grants', grants) as Grant[]).map(toWire);

export function aclApi(caller: Caller): AclApi {
  return {
    async add(principal) {
      await caller.call(ADD, literal(principal));
    },
    async remove(principal) {
      await caller.call(REMOVE, literal(principal));
    },
    allowed: () => caller.call(ALLOWED),
    async grant(principal, grants) {
      await caller.call(GRANT, literal(principal), wireGrants(grants));
    },
    async revoke(principal, grants) {
      await caller.call(REVOKE, literal(principal), wireGrants(grants));
    },
    list: async () =>
      (await caller.call(LIST)).map(([principal, grants]) => ({ principal, grants: grants.map(fromWire) })),
    async log(given) {
      const { after = 0, limit } = optionsOf(undefined, 'log', given, ['after', 'limit']);
      const changes = await caller.call(LOG, { after: countLiteral('acl', 'after', after), limit });
      return changes.map(({ id, time, changed_by, subject, granted, grant }) => ({
        id: Number(id),
        time: dateOf(time),
        changedBy: changed_by,
        subject,
        granted,
        grant: fromWire(grant),
      }));
    },
  };
}

export async function myPermissions(caller: Caller): Promise<Permissions> {
  const { grants, tables } = await caller.call(PERMISSIONS);
  return {
    grants: grants.map(fromWire),
    tables: tables.map(({ table, all_rows, own_rows }) => ({
      table,
      allRows: all_rows.map(rightOf),
      ownRows: own_rows.map(rightOf),
    })),
  };
}
