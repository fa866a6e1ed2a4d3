// The writes that are made of others: nested inserts, and upserts with changes of their own.
import { agree, namesOf } from './filters.ts';
import { Sight } from './sight.ts';
import { DENIED, indexOf, Write } from './writes.ts';

const isRequired = (column) => !column.nullable && !column.default && !column.isOwner && !column.computed;

/** The rows that a row holds under a relation, to make and to link. */
function heldBy(row, { name, many }) {
  const held = row[name] ?? [];
  if (Array.isArray(held)) return { create: held, connect: [] };
  return many ? { create: [], connect: [], ...held } : { create: [held], connect: [] };
}

export const isNested = (table, rows) =>
  rows.some((row) => Object.keys(row).some((key) => table.relations.has(key)));

const keyFrom = (columns, parent, parentColumns) =>
  Object.fromEntries(columns.map(({ name }, index) => [name, parent[parentColumns[index].name]]));

export class ComposedWrite extends Write {
  /** The new rows whose generated key the caller could read in a child. */
  #shown = [];

  insert(table, row, { returning }) {
    return this.insertMany(table, [row], { returning });
  }

  upsert(table, row, options) {
    if (!['set', 'increment', 'decrement', 'append'].some((change) => change in options))
      return this.upsertMany(table, [row], options);
    const index = indexOf(table, options.target);
    const { ignoreCase } = index;
    const where = Object.fromEntries(
      namesOf(index.columns).map((name) => [name, { eq: row[name], ignoreCase }]),
    );
    this.lacks(table, 'insert');
    const updated = this.update(table, { ...options, where }, index);
    if (this.errors.length > 0 || updated.count > 0) return updated;
    if (!table.columns.some((column) => isRequired(column) && !(column.name in row)))
      return this.insert(table, row, options);
    // The row is refused for what it lacks, unless a policy has refused it already.
    for (const code of ['MISSING_VALUE', DENIED]) this.fail(code);
    return undefined;
  }

  insertMany(table, rows, options) {
    if (!isNested(table, rows)) return super.insertMany(table, rows, options);
    this.lacks(table, options.returning && 'read');
    const stored = this.#add(table, rows);
    if (this.errors.length > 0) return undefined;
    for (const [parent, row] of this.#shown) this.returned(parent, row, [this.data], 'parent ');
    const shown = options.returning && stored.map((row) => this.returned(table, row, [this.data]));
    return { count: rows.length, rows: shown };
  }

  /** After a failure only rights are judged, since they are before any row is written. */
  #store(table, rows) {
    if (this.lacks(table, 'insert') || this.errors.length > 0) return rows;
    const { rows: stored } = super.insertMany(table, rows, {});
    return this.errors.length > 0 ? rows : stored;
  }

  /** Parents go in first, then the rows, and then each relation's rows. */
  #add(table, rows) {
    const relations = [...table.relations.values()];
    const cells = rows.map((row) =>
      Object.fromEntries(Object.entries(row).filter(([key]) => !table.relations.has(key))),
    );
    const under = (relation, way) =>
      rows.flatMap((row, owner) => heldBy(row, relation)[way].map((held) => ({ held, owner })));
    for (const relation of relations.filter(({ foreignKey }) => foreignKey)) {
      const { columns, target, targetColumns } = relation;
      const parents = under(relation, 'create');
      if (parents.length === 0) continue;
      this.#add(
        target,
        parents.map(({ held }) => held),
      ).forEach((parent, index) => {
        Object.assign(cells[parents[index].owner], keyFrom(columns, parent, targetColumns));
        if (targetColumns[0].default?.from === 'uuid' && this.hasRight(table, 'read'))
          this.#shown.push([target, parent]);
      });
    }
    const stored = this.#store(table, cells);
    for (const relation of relations.filter(({ foreignKey }) => !foreignKey)) {
      const { columns, target, targetColumns, through } = relation;
      const link = (related, far) =>
        this.#store(
          through.table,
          related.map(({ owner }, index) => ({
            ...keyFrom(through.sourceColumns, stored[owner], columns),
            ...keyFrom(through.targetColumns, far[index], targetColumns),
          })),
        );
      const [create, connect] = [under(relation, 'create'), under(relation, 'connect')];
      const child = ({ held, owner }) => ({
        ...held,
        ...(!through && keyFrom(targetColumns, stored[owner], columns)),
      });
      const made = create.length > 0 && this.#add(target, create.map(child));
      if (made && through) link(create, made);
      if (connect.length > 0) link(connect, this.#find(target, connect));
    }
    return stored;
  }

  /** A row to link must be one that the caller may read. */
  #find(table, related) {
    const visible = new Sight(this.world, this.who, this.data).view[table.name];
    this.lacks(table, 'read');
    return related.map(({ held }, index) => {
      const found = visible.find((row) => agree(held, table.primaryKey, row));
      if (!found && this.errors.length === 0) this.fail('BROKEN_REFERENCE', `${table.name} link ${index}`);
      return found ?? held;
    });
  }
}
