import type { Principal } from '@dfinity/principal';
import { METHODS } from '#protocol';
import { countLiteral, invalidQuery, listOf, optionsOf, RIGHTS, type Right } from '#schema';
import type { Messenger } from '../calls/messenger.ts';
import { remoteMethod } from '../calls/remote-method.ts';
import type { PrincipalLike } from '../transports/shared.ts';
import { dateOf } from './status.ts';

/** A right over all tables, a right over the table of that `@Table` name, or an administrative right. */
export type Grant = Right | { readonly table: string; readonly right: Right } | 'manage' | 'operate';

/** An entry in the log of the access list: one grant that was given or taken away. */
export interface AclChange {
  id: number;
  time: Date;
  changedBy: Principal;
  subject: Principal;
  /** False when the grant was taken away. */
  granted: boolean;
  grant: Grant;
}

/** What a caller may do. */
export interface Permissions {
  grants: Grant[];
  /** What follows from the grants and the policies together. */
  tables: { table: string; allRows: Right[]; ownRows: Right[] }[];
}

/** The methods of `db.acl`. Each needs the `manage` grant. */
export interface AclApi {
  /** Gives a principal full rights. */
  add(principal: PrincipalLike): Promise<void>;
  /** Takes away all of a principal's grants. */
  remove(principal: PrincipalLike): Promise<void>;
  /** Lists the principals that have full rights. */
  allowed(): Promise<Principal[]>;
  /**
   * Gives a principal these grants, besides those that it has.
   *
   * @example
   * await db.acl.grant(principal, ['read', { table: 'posts', right: 'insert' }]);
   */
  grant(principal: PrincipalLike, grants: readonly Grant[]): Promise<void>;
  /** Takes these grants away from a principal. */
  revoke(principal: PrincipalLike, grants: readonly Grant[]): Promise<void>;
  /** Lists every principal that has grants, with its grants. */
  list(): Promise<{ principal: Principal; grants: Grant[] }[]>;
  /** Lists changes to the access list, oldest first. For the next page, pass the last change's id as `after`. */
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

const ADD = remoteMethod<null>(METHODS.aclAddPrincipal);
const REMOVE = remoteMethod<null>(METHODS.aclRemovePrincipal);
const ALLOWED = remoteMethod<Principal[]>(METHODS.aclAllowedPrincipals);
const GRANT = remoteMethod<null>(METHODS.aclGrant);
const REVOKE = remoteMethod<null>(METHODS.aclRevoke);
const LIST = remoteMethod<[Principal, WireGrant[]][]>(METHODS.aclList);
const LOG = remoteMethod<WireChange[]>(METHODS.aclLog);
const PERMISSIONS = remoteMethod<WirePermissions>(METHODS.myPermissions);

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

export function aclApi(messenger: Messenger): AclApi {
  return {
    async add(principal) {
      await messenger.call(ADD, literal(principal));
    },
    async remove(principal) {
      await messenger.call(REMOVE, literal(principal));
    },
    allowed: () => messenger.call(ALLOWED),
    async grant(principal, grants) {
      await messenger.call(GRANT, literal(principal), wireGrants(grants));
    },
    async revoke(principal, grants) {
      await messenger.call(REVOKE, literal(principal), wireGrants(grants));
    },
    list: async () =>
      (await messenger.call(LIST)).map(([principal, grants]) => ({
        principal,
        grants: grants.map(fromWire),
      })),
    async log(given) {
      const { after = 0, limit } = optionsOf(undefined, 'log', given, ['after', 'limit']);
      const changes = await messenger.call(LOG, { after: countLiteral('acl', 'after', after), limit });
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

export async function myPermissions(messenger: Messenger): Promise<Permissions> {
  const { grants, tables } = await messenger.call(PERMISSIONS);
  return {
    grants: grants.map(fromWire),
    tables: tables.map(({ table, all_rows, own_rows }) => ({
      table,
      allRows: all_rows.map(rightOf),
      ownRows: own_rows.map(rightOf),
    })),
  };
}
