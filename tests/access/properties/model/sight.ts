// What one caller may do and see. It follows the manual's words, and takes only tables and keys from the product.
import { columnsRead, hasWords, keysOf, matches, namesOf, NOBODY, relatedRows, sorted } from './filters.ts';

export const ROOT = { name: 'root', grants: ['read', 'insert', 'update', 'delete'] };

/**
 * `world.rules` has for each table `allow`, a list of `[rights, filter, options]`, and `protect`, which has each
 * column's filters by right. `who` has a `principal`, and `grants` such as `read` or `read:issues`.
 */
export class Sight {
  #view;

  constructor(world, who, data) {
    Object.assign(this, { world, who, data });
  }

  isGranted(table, right) {
    return this.who.grants.includes(right) || this.who.grants.includes(`${right}:${table.name}`);
  }

  policies(table, right) {
    return this.world.rules[table.name].allow
      .filter(
        ([rights, , options]) => rights.includes(right) && (options?.anonymous || !this.who.isAnonymous),
      )
      .map(([, filter]) => filter);
  }

  hasRight(table, right) {
    return this.isGranted(table, right) || this.policies(table, right).length > 0;
  }

  holds(table, row, filter, data = this.data) {
    return matches(data, table, row, filter, this.who.isAnonymous ? NOBODY : this.who.principal);
  }

  may(right, table, row, data = this.data) {
    return (
      this.isGranted(table, right) ||
      this.policies(table, right).some((filter) => this.holds(table, row, filter, data))
    );
  }

  mayUse(right, table, row, name, data = this.data) {
    const filter = this.world.rules[table.name].protect?.[name]?.[right];
    return filter === undefined || this.isGranted(table, right) || this.holds(table, row, filter, data);
  }

  /** Whether the caller may read all that an index finds a row by. */
  seesIndexed(table, { columns, where }, row) {
    const names = [...namesOf(columns), ...(where?.split(' ', 1) ?? [])];
    return names.every((name) => this.mayUse('read', table, row, name));
  }

  masked(table, row, data = this.data) {
    return Object.fromEntries(
      table.columns.map(({ name }) => [name, this.mayUse('read', table, row, name, data) ? row[name] : null]),
    );
  }

  /** The database as the caller sees it. */
  get view() {
    return (this.#view ??= Object.fromEntries(
      this.world.tables.map((table) => [
        table.name,
        this.data[table.name]
          .filter((row) => this.may('read', table, row))
          .map((row) => this.masked(table, row)),
      ]),
    ));
  }

  /** Whether the caller has some right to read every table that a request on `table` reaches from there. */
  mayFollow(table, { where, with: loads = {} }) {
    const reached = [
      ...columnsRead(table, where).filter((column) => column.table !== table.name),
      ...Object.keys(loads).flatMap((name) => keysOf(table.relations.get(name))),
    ];
    return (
      reached.every((column) => this.hasRight(this.world.schema.tables.get(column.table), 'read')) &&
      Object.entries(loads).every(([name, query]) => this.mayFollow(table.relations.get(name).target, query))
    );
  }

  select(table, { where, orderBy, search, limit, with: loads = {} }, rows = this.view[table.name]) {
    const found = rows.filter(
      (row) =>
        matches(this.view, table, row, where) && (search === undefined || hasWords(table, row, search)),
    );
    const loaded = (row) =>
      Object.entries(loads).map(([name, query]) => {
        const relation = table.relations.get(name);
        const others = this.select(relation.target, query, relatedRows(this.view, relation, row));
        return [name, relation.many ? others : (others[0] ?? null)];
      });
    return sorted(table, found, orderBy)
      .slice(0, limit)
      .map((row) => ({ ...row, ...Object.fromEntries(loaded(row)) }));
  }
}
