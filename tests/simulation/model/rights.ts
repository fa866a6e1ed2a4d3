// docs/access.md, as the model reads it.
import { namesKeysOnly } from './data.ts';
import { POLICIES } from './policies.ts';
import { TABLES, tablesIn } from './tables.ts';

export const FULL_RIGHTS = ['read', 'insert', 'update', 'delete', 'manage', 'operate'];

/** A caller, with the grants that it holds at one moment. */
export class Rights {
  constructor(caller, grants = []) {
    this.caller = caller;
    this.grants = grants;
  }

  has(grant) {
    return this.grants.includes(grant);
  }

  isGranted(table, right) {
    return this.has(right) || this.has(`${right}:${table}`);
  }

  /** 'all', 'some' or undefined. */
  scope(table, right) {
    const { publicRead, signedIn = [], owned } = TABLES[table];
    if (this.isGranted(table, right) || (publicRead && right === 'read')) return 'all';
    if (this.caller === 'anonymous') return table === 'tasks' && right === 'read' ? 'some' : undefined;
    if (signedIn.includes(right)) return 'all';
    return owned || table in POLICIES ? 'some' : undefined;
  }

  reaches(table, right, row, data) {
    const scope = this.scope(table, right);
    if (scope !== 'some') return scope === 'all';
    return table in POLICIES ? POLICIES[table][right](row, this.caller, data) : row.owner === this.caller;
  }

  /** The rights that an operation runs with: raw SQL and a function's `fullDb` have all. */
  within({ raw, isFull }) {
    return raw || isFull ? new Rights(this.caller, FULL_RIGHTS) : this;
  }

  /** Whether a request gets as far as its first operation. A function's are judged as it comes to them. */
  admits({ via, operations }) {
    if (via === 'function') return this.caller !== 'anonymous';
    return operations.every((operation) => this.allows(operation));
  }

  allows(operation) {
    return operation.raw ? this.has('operate') : needsOf(operation).every((need) => this.scope(...need));
  }

  /** Whether it reaches every row that `earlier` did in this operation's own table, or tables. */
  covers(earlier, operation) {
    const isAsWide = (need) =>
      this.scope(...need) === 'all' || this.scope(...need) === earlier.scope(...need);
    return needsOf(operation).every(isAsWide);
  }
}

/** Whether a write tells the caller about the rows that it changes. */
export function reads({ table, filter, returning, changes = [] }) {
  return returning || changes.some(([, how]) => how !== 'Set') || (filter && !namesKeysOnly(table, filter));
}

/** Pairs of a table and a right, without which the operation is refused whatever the rows are. */
function needsOf(operation) {
  const { kind, table, conflict } = operation;
  if (kind === 'select') return [[table, 'read']];
  if (kind === 'nest') {
    return [
      ...tablesIn(operation).map((each) => [each, 'insert']),
      ...(operation.returning ? [[table, 'read']] : []),
    ];
  }
  if (kind === 'connect' || kind === 'disconnect') {
    return [
      ['notes', 'read'],
      ['tags', 'read'],
      ['note_tags', kind === 'connect' ? 'insert' : 'delete'],
    ];
  }
  const rights = [kind, reads(operation) && 'read', conflict?.update && 'update'];
  return rights.filter(Boolean).map((right) => [table, right]);
}
