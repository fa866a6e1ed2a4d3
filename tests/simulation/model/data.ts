import { keyOf, TABLE_NAMES, TABLES } from './tables.ts';

/** The rows of all tables. A row is never changed in place, and its `version` names the request that wrote it. */
export class Data {
  /** The tables that no fork shares. */
  #own = new Set();

  constructor(
    tables = Object.fromEntries(TABLE_NAMES.map((name) => [name, new Map()])),
    highest = {},
    seatChanges = {},
  ) {
    this.tables = { ...tables };
    /** The highest key that each table with a counter has ever held. */
    this.highest = { ...highest };
    /** How often a seat of each user has been written, which changes what that user sees. */
    this.seatChanges = { ...seatChanges };
  }

  fork() {
    this.#own.clear();
    return new Data(this.tables, this.highest, this.seatChanges);
  }

  rows(table) {
    return [...this.tables[table].values()];
  }

  get(table, key) {
    return this.tables[table].get(key);
  }

  put(table, row) {
    this.#writable(table, row).set(keyOf(table, row), row);
    if (TABLES[table].generated === 'counter')
      this.highest[table] = Math.max(this.highest[table] ?? 0, row.id);
  }

  remove(table, row) {
    this.#writable(table, row).delete(keyOf(table, row));
  }

  #writable(table, { user }) {
    if (table === 'seats') this.seatChanges[user] = (this.seatChanges[user] ?? 0) + 1;
    if (!this.#own.has(table)) this.tables[table] = new Map(this.tables[table]);
    this.#own.add(table);
    return this.tables[table];
  }
}

/** Null compares as in JavaScript's `===`, and is in no range. */
export function matches(filter, row) {
  if (!filter) return true;
  const [kind, first, second] = filter;
  if (kind === 'And') return matches(first, row) && matches(second, row);
  if (kind === 'Or') return matches(first, row) || matches(second, row);
  if (kind === 'Not') return !matches(first, row);
  const value = row[first];
  if (kind === 'Eq') return value === second;
  if (kind === 'Ne') return value !== second;
  if (kind === 'In') return second.includes(value);
  if (kind === 'IsNull') return value === null;
  return value !== null && (kind === 'Gt' ? value > second : value <= second);
}

export function namesKeysOnly(table, [kind, first, second]) {
  if (kind === 'And' || kind === 'Or') return namesKeysOnly(table, first) && namesKeysOnly(table, second);
  return (kind === 'Eq' || kind === 'In') && TABLES[table].key.includes(first);
}
