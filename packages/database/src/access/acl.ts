import type { SqlEngine } from '#engine';
import { failure } from '#schema';
import type { AccessClasses } from './access-classes.ts';
import { ANONYMOUS, type Caller } from './caller.ts';
import { ANONYMOUS_KEY, grantsKey, MANAGE, splitGrant, tableGrant, type Grant } from './grants.ts';
import type { Successors } from './successors.ts';

/** Who changes the list, and when, in nanoseconds. */
export interface Author {
  readonly id: string;
  readonly time: bigint;
}

export interface AclChange {
  readonly id: number;
  readonly author: Author;
  readonly subject: string;
  readonly granted: boolean;
  readonly grant: Grant;
}

const SELECT_GRANTS =
  'SELECT lower(hex(principal)), json_group_array(permission ORDER BY permission) FROM _acl';

/** The `key` of the access that `Acl.caller` gives the principal ?1. Its grants come in the order of the table's key. */
export const CALLER_CLASS_SQL = `SELECT iif(?1 = x'${ANONYMOUS}', '${ANONYMOUS_KEY}', json_group_array(permission))
  FROM _acl WHERE principal = ?1`;

/** The access control list. It lives in `_acl`, with a copy on the heap so that a check reads no page. */
export class Acl {
  /** Hears the key of each set of grants that a principal comes to hold. */
  onHeld: ((key: string) => void) | undefined;
  readonly #sql: SqlEngine;
  readonly #atomically: (work: () => void) => void;
  readonly #keys = new Map<string, string>();

  constructor(sql: SqlEngine, atomically: (work: () => void) => void) {
    this.#sql = sql;
    this.#atomically = atomically;
  }

  load(): void {
    this.#keys.clear();
    for (const [id, key] of this.#sql.query(`${SELECT_GRANTS} GROUP BY principal`)) {
      this.#keys.set(id as string, key as string);
    }
  }

  caller(id: string, classes: AccessClasses): Caller {
    const key = this.#keys.get(id);
    if (key !== undefined) return { id, access: classes.of(key) };
    return { id, access: id === ANONYMOUS ? classes.anonymous : classes.signedIn };
  }

  /** How many principals have a grant. */
  get size(): number {
    return this.#keys.size;
  }

  heldKeys(): Set<string> {
    return new Set(this.#keys.values());
  }

  principals(): string[] {
    return [...this.#keys.keys()].sort();
  }

  grantsOf(id: string): Grant[] {
    return JSON.parse(this.#keys.get(id) ?? '[]') as Grant[];
  }

  hasManager(): boolean {
    return this.#managerBesides(ANONYMOUS);
  }

  grant(author: Author, subject: string, grants: readonly Grant[]): void {
    if (subject === ANONYMOUS) {
      throw failure(
        'ACCESS_DENIED',
        'The anonymous principal cannot be given rights. To let anyone read a table, declare publicRead on its class.',
      );
    }
    this.#replace(author, subject, [...this.grantsOf(subject), ...grants]);
  }

  /** With no list, takes every grant. */
  revoke(author: Author, subject: string, grants?: readonly Grant[]): void {
    const held = this.grantsOf(subject);
    const kept = grants ? held.filter((grant) => !grants.includes(grant)) : [];
    if (held.includes(MANAGE) && !kept.includes(MANAGE) && !this.#managerBesides(subject)) {
      throw failure(
        'CONSTRAINT_FAILED',
        'The last manager cannot be removed. Make another principal a manager first.',
      );
    }
    this.#replace(author, subject, kept);
  }

  /** Grants follow a renamed table, and end with a dropped one: a later table of that name must not inherit them. */
  followSchema(author: Author, successorOf: Successors): void {
    const follow = (grant: Grant): Grant[] => {
      const [right, name] = splitGrant(grant);
      if (name === undefined) return [grant];
      const table = successorOf(name);
      return table ? [tableGrant(right, table)] : [];
    };
    const granted = this.#sql.query('SELECT DISTINCT permission FROM _acl').flat() as Grant[];
    if (granted.every((grant) => follow(grant)[0] === grant)) return;
    for (const id of this.principals()) this.#replace(author, id, this.grantsOf(id).flatMap(follow));
  }

  changes(after: bigint, limit: number): AclChange[] {
    const rows = this.#sql.query(
      `SELECT id, lower(hex(changed_by)), time, lower(hex(subject)), granted, permission
       FROM _acl_log WHERE id > ? ORDER BY id LIMIT ?`,
      [after, limit],
    ) as [number, string, number | bigint, string, number, Grant][];
    return rows.map(([id, by, time, subject, granted, grant]) => ({
      id,
      author: { id: by, time: BigInt(time) },
      subject,
      granted: granted === 1,
      grant,
    }));
  }

  #managerBesides(id: string): boolean {
    const sql = 'SELECT 1 FROM _acl WHERE permission = ? AND principal <> unhex(?) LIMIT 1';
    return this.#sql.query(sql, [MANAGE, id]).length > 0;
  }

  #replace(author: Author, subject: string, grants: readonly Grant[]): void {
    const before = new Set(this.grantsOf(subject));
    const after = new Set(grants);
    this.#atomically(() => {
      for (const grant of new Set([...before, ...after])) {
        if (before.has(grant) !== after.has(grant)) this.#write(author, subject, grant, after.has(grant));
      }
    });
    const key = grantsKey(after);
    if (after.size > 0) this.#keys.set(subject, key);
    else this.#keys.delete(subject);
    this.onHeld?.(key);
  }

  #write(author: Author, subject: string, grant: Grant, granted: boolean): void {
    this.#sql.query(
      granted
        ? 'INSERT INTO _acl (principal, permission) VALUES (unhex(?), ?)'
        : 'DELETE FROM _acl WHERE principal = unhex(?) AND permission = ?',
      [subject, grant],
    );
    this.#sql.query(
      'INSERT INTO _acl_log (time, changed_by, subject, granted, permission) VALUES (?, unhex(?), unhex(?), ?, ?)',
      [author.time, author.id, subject, Number(granted), grant],
    );
  }
}
