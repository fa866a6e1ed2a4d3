// Random requests. `form` decides their structure and `random` their values, so that a form can come back
// with other values and meet its cached plan.
import { nestedInsert } from './generate-nested.ts';
import { hasOwnMethod, SIGNED_IN, UNTRUSTED } from './messages.ts';
import { POLICIES } from './model/policies.ts';
import { holdsPrincipal, TABLES } from './model/tables.ts';

const WORDS = ['ash', 'birch', 'cedar', 'elm', 'fir', 'oak', 'pine'];
const NULLABLE = [
  'members.email',
  'members.team_id',
  'members.mentor_id',
  'notes.member_id',
  'notes.filler',
  'tasks.amount',
];
const CHOICES = { role: ['lead', 'lead', 'guest'], stage: ['draft', 'draft', 'public'] };
const TABLE_WEIGHTS = { teams: 4, members: 4, invoices: 2, notes: 5, tags: 2, note_tags: 1, files: 1 };
const POLICY_TABLE_WEIGHTS = { projects: 2, seats: 4, tasks: 9 };
const ENDING_WEIGHTS = { returns: 7, refuses: 1, throws: 1, misreturns: 1 };
const KIND_WEIGHTS = { nest: 1.5, insert: 7, update: 6, delete: 3, select: 4, connect: 1, disconnect: 0.5 };
const BULK_ROWS = 280;

export class Generator {
  /** `data` is what the caller sees, and `nextMark` gives numbers that are never the same. */
  constructor({ form, random, data, caller, nextMark, isHeavy }) {
    Object.assign(this, { form, random, data, caller, nextMark, isHeavy });
  }

  request(transaction) {
    const { form } = this;
    const length = form.chance(0.75) ? 1 : 2 + form.below(3);
    // A generated key must show in the reply, unless the stored rows show it straight afterwards.
    this.isAlone = length === 1;
    this.showsKeys = length > 1 || transaction !== undefined;
    const operations = Array.from({ length }, () => this.operation());
    const isRead = operations.every(({ kind }) => kind === 'select');
    let via = isRead && form.chance(0.3) ? 'batch query' : 'batch';
    if (form.chance(0.5) && length === 1 && hasOwnMethod(operations[0])) via = 'own method';
    const isKeyed = form.chance(0.3) && via === 'batch' && !transaction;
    return { caller: this.caller, via, operations, key: isKeyed ? this.key() : undefined, transaction };
  }

  /** One plain write, as applications repeat it. */
  simpleWrite(transaction) {
    const { form, caller } = this;
    this.isAlone = true;
    this.showsKeys = transaction !== undefined;
    const [kind, table] = [form.weighted({ insert: 3, update: 4, delete: 2 }), this.table()];
    const operation = { kind, table, ...this[kind](table) };
    if (kind !== 'insert')
      operation.filter = ['Eq', TABLES[table].key[0], this.known(table, TABLES[table].key[0])];
    const via = form.chance(0.5) && hasOwnMethod(operation) ? 'own method' : 'batch';
    return { caller, via, operations: [operation], transaction };
  }

  rawWrite() {
    const { form, caller } = this;
    this.isAlone = true;
    const operation = this.raw(form.pick(['insert', 'update', 'update', 'delete']), this.table());
    return { caller, via: form.pick(['own method', 'batch']), operations: [operation] };
  }

  functionCall() {
    const { form, random, caller } = this;
    const length = 1 + form.below(3);
    this.isAlone = length === 1;
    this.showsKeys = length > 1;
    const operations = Array.from({ length }, () => ({
      ...this.operation({ mayBeRaw: false }),
      isFull: form.chance(0.4),
      isCaught: random.chance(0.4),
    }));
    // The fillers of these tables could pass what is kept under the key of a caller with no grant.
    const isKeyed =
      form.chance(0.4) && !operations.some(({ table }) => table === 'notes' || table === 'files');
    const ending = random.weighted(ENDING_WEIGHTS);
    return { caller, via: 'function', operations, ending, key: isKeyed ? this.key() : undefined };
  }

  key() {
    return `key ${this.random.chance(0.1) ? this.random.below(5) : this.nextMark()}`;
  }

  table() {
    // Policies have a say only for callers that lack grants, so most of these tables' traffic is theirs.
    if (this.form.chance(UNTRUSTED.includes(this.caller) ? 0.55 : 0.1))
      return this.form.weighted(POLICY_TABLE_WEIGHTS);
    return this.form.weighted({ ...TABLE_WEIGHTS, ...(this.isHeavy && { files: 8 }) });
  }

  operation({ mayBeRaw = true } = {}) {
    const { form } = this;
    const kind = form.weighted(KIND_WEIGHTS);
    if (kind === 'nest') return { kind, ...nestedInsert(this) };
    const isLink = kind === 'connect' || kind === 'disconnect';
    const table = isLink ? 'note_tags' : this.table();
    if (form.chance(0.08) && mayBeRaw && !isLink && kind !== 'select') return this.raw(kind, table);
    const expect = form.chance(0.15) ? { min: form.below(2), max: 1 + form.below(2) } : undefined;
    return { kind, table, expect, ...this[isLink ? 'link' : kind](table) };
  }

  raw(kind, table) {
    if (kind === 'insert') {
      const columns = TABLES[table].columns;
      return { kind, table, raw: true, rows: [this.row(table, columns)] };
    }
    const column = this.form.chance(0.7) ? TABLES[table].key[0] : this.filterColumn(table);
    const filter = ['Eq', column, this.known(table, column)];
    const changes = kind === 'update' ? this.changes(table, false) : undefined;
    return { kind, table, raw: true, filter, changes, behavior: 'Declared' };
  }

  insert(table) {
    const { form, random } = this;
    const { generated, unique } = TABLES[table];
    const clash = form.weighted({ none: 5, skip: 1, upsert: 2 });
    const target = clash !== 'none' && unique && form.chance(0.6) ? unique : undefined;
    const generates = generated && (target !== undefined || (clash === 'none' && form.chance(0.85)));
    const columns = this.columns(table, target).filter((name) => name !== 'id' || !generates);
    const named = columns.filter(
      (name) => !TABLES[table].key.includes(name) && name !== target && form.chance(0.4),
    );
    const conflict =
      clash === 'none' ? undefined : { target, update: clash === 'upsert' ? named : undefined };
    const returning = form.chance(0.4) || (generates && (this.showsKeys || clash === 'upsert'));
    const isMany = form.chance(0.3);
    // From 256 rows the engine inserts several with each execution.
    const isBulk = isMany && table === 'invoices' && generates && !returning && random.chance(0.05);
    if (isBulk) {
      const row = this.row(table, columns);
      const rows = Array.from({ length: BULK_ROWS }, () => ({ ...row, mark: this.nextMark() }));
      if (random.chance(0.5)) random.pick(rows).team_id = 0;
      return { rows };
    }
    const rows = Array.from({ length: isMany ? 2 + random.below(4) : 1 }, () => this.row(table, columns));
    return { rows, conflict, returning };
  }

  /** The columns that a new row gives: the required ones, `wanted`, and some others. */
  columns(table, wanted) {
    const { columns, defaults = {} } = TABLES[table];
    const isOptional = (name) =>
      name === 'owner' || name in defaults || NULLABLE.includes(`${table}.${name}`);
    const chanceOf = (name) => (name === 'owner' || name === 'rank' ? 0.2 : 0.7);
    return columns.filter((name) => name === wanted || !isOptional(name) || this.form.chance(chanceOf(name)));
  }

  update(table) {
    return {
      filter: this.filter(table, 0.6),
      changes: this.changes(table, true),
      returning: this.form.chance(0.25),
    };
  }

  delete(table) {
    const behavior = this.form.weighted({ Declared: 3, Cascade: 2, Restrict: 1 });
    return {
      filter: this.filter(table, 0.9) ?? this.byKey(table),
      behavior,
      returning: this.form.chance(0.25),
    };
  }

  select(table) {
    if (table !== 'notes' || this.form.chance(0.5)) return { filter: this.filter(table, 0.4) };
    return { search: this.words(2), filter: this.form.chance(0.3) ? this.condition(table) : undefined };
  }

  link() {
    return { source: this.filter('notes', 0.8) ?? this.byKey('notes'), target: this.byKey('tags') };
  }

  changes(table, mayAdd) {
    const { form, random } = this;
    const { columns, key } = TABLES[table];
    const others = columns.filter((name) => !key.includes(name) && name !== 'mark');
    const choices =
      others.length === 0 || (['teams', 'seats'].includes(table) && form.chance(0.1)) ? key : others;
    const names = new Set([form.pick(choices), form.pick(choices)].slice(form.below(2)));
    return [...names].map((name) => {
      const adds = mayAdd && (name === 'budget' || name === 'amount') && form.chance(0.7);
      if (adds) return [name, form.pick(['Add', 'Subtract']), random.below(90)];
      return [name, 'Set', name === 'id' ? this.known(table, name) : this.value(table, name)];
    });
  }

  filter(table, keyChance) {
    const { form } = this;
    if (form.chance(keyChance)) return this.byKey(table);
    const kind = form.weighted({ one: 6, And: 2, Or: 1, Not: 0.5, none: 0.5 });
    if (kind === 'none') return undefined;
    if (kind === 'one') return this.condition(table);
    return kind === 'Not'
      ? ['Not', this.condition(table)]
      : [kind, this.condition(table), this.condition(table)];
  }

  byKey(table) {
    const [column] = TABLES[table].key;
    if (this.form.chance(0.75)) return ['Eq', column, this.known(table, column)];
    return ['In', column, [1, 2, 3].map(() => this.known(table, column))];
  }

  filterColumn(table) {
    return this.form.pick(TABLES[table].columns.filter((name) => name !== 'filler'));
  }

  condition(table) {
    const column = this.filterColumn(table);
    const isOrdered = ['budget', 'amount', 'mark'].includes(column);
    const isNullable = NULLABLE.includes(`${table}.${column}`);
    const kind = this.form.weighted({
      Eq: 4,
      Ne: 0.5,
      Gt: 2 * isOrdered,
      Le: 2 * isOrdered,
      IsNull: +isNullable,
    });
    return [kind, column, this.known(table, column)];
  }

  row(table, columns) {
    return Object.fromEntries(columns.map((column) => [column, this.value(table, column)]));
  }

  /** Mostly what some row holds. A key is never one that is still to be generated. */
  known(table, column) {
    const { random } = this;
    const rows = this.data.rows(table);
    const isMine = (row) => POLICIES[table]?.read(row, this.caller, this.data) ?? row.owner === this.caller;
    const mine = rows.filter(isMine);
    // Few rows get most of the traffic, so that transactions meet.
    const row = random.pick(
      mine.length > 0 && random.chance(table in POLICIES ? 0.75 : 0.5)
        ? mine
        : rows.slice(0, random.pick([4, 1000])),
    );
    if (row && random.chance(0.92) && row[column] !== null) return row[column];
    if (column === 'id' && TABLES[table].generated === 'counter')
      return random.below((this.data.highest[table] ?? 0) + 1);
    return this.value(table, column) ?? (column.endsWith('_id') || column === 'amount' ? 0 : 'nobody');
  }

  value(table, column) {
    const { random, data } = this;
    const { references = [], generated } = TABLES[table];
    if (NULLABLE.includes(`${table}.${column}`) && random.chance(0.25)) return null;
    const parent = references.find(([name]) => name === column)?.[1];
    if (parent) return this.known(parent, TABLES[parent].key[0]);
    if (column === 'id' && generated === 'counter') {
      const isAhead = this.isAlone && random.chance(0.3);
      if (isAhead) return (data.highest[table] ?? 0) + 1 + random.below(3);
      return random.chance(0.6) && data.tables[table].size > 0
        ? random.pick(data.rows(table)).id
        : random.below((data.highest[table] ?? 0) + 1);
    }
    if (column === 'id' && generated) return `00000000-0000-4000-8000-0000000000${10 + random.below(12)}`;
    if (column === 'id') return random.below(8);
    if (column === 'mark') return this.nextMark();
    if (column in CHOICES) return random.pick(CHOICES[column]);
    if (column === 'user' && table === 'seats') return random.pick([...SIGNED_IN, ...UNTRUSTED]);
    if (holdsPrincipal(column))
      return random.chance(column === 'user' ? 0.85 : 0.6) && this.caller !== 'anonymous'
        ? this.caller
        : random.pick(SIGNED_IN);
    if (column === 'words') return this.words(4);
    if (['budget', 'amount', 'rank'].includes(column)) return random.below(256);
    if (column !== 'filler') return `${column} ${random.below(table === 'tags' ? 10 : 40)}`;
    const most = this.isHeavy && table === 'files' ? 400_000 : 6000;
    return random.pick([...'abcdefgh']).repeat(random.magnitude(most / 100, most));
  }

  words(most) {
    return Array.from({ length: 1 + this.random.below(most) }, () => this.random.pick(WORDS)).join(' ');
  }
}
