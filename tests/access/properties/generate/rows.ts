// Random rows and databases.
import { times } from '../../../support/lists.ts';
import { agree } from '../model/filters.ts';
import { predict } from '../model/predict.ts';
import { ROOT } from '../model/sight.ts';
import { Write } from '../model/writes.ts';
import { Reads } from './reads.ts';

export const writable = (table) => table.columns.filter(({ computed }) => computed === undefined);
export const cellsOf = (columns, make) =>
  Object.fromEntries(columns.map((column) => [column.name, make(column)]));

export const keyOf = (table, row) => cellsOf(table.primaryKey, ({ name }) => ({ eq: row[name] }));

export class Rows extends Reads {
  /** Most of its foreign keys lead to a row of `data`. */
  row(table, data) {
    const row = cellsOf(writable(table), (column) => this.valueOrNull(column));
    for (const { columns, target, targetColumns } of table.foreignKeys) {
      const parent = this.random.pick(data[target.name]);
      if (!parent || row[columns[0].name] === null || this.random.chance(0.05)) continue;
      columns.forEach(({ name }, index) => (row[name] = parent[targetColumns[index].name]));
    }
    return row;
  }

  database() {
    const { world } = this;
    let data = Object.fromEntries(world.tables.map(({ name }) => [name, []]));
    for (const table of world.tables) {
      for (let tries = 0; tries < 14; tries++) {
        const request = { table: table.name, method: 'insertMany', args: [[this.row(table, data)], {}] };
        data = predict(world, ROOT, data, [request]).data;
      }
      const last = data[table.name].at(-1);
      // Leaves a key free.
      if (last && data[table.name].length > 3)
        data = { ...data, [table.name]: data[table.name].slice(0, -1) };
    }
    return data;
  }

  /** A change to one row, by a caller with full rights. */
  change(data, table = this.table()) {
    const { random } = this;
    const row = random.pick(data[table.name]);
    const request = (method, ...args) => ({ table: table.name, method, args });
    const form = row ? random.weighted({ update: 5, insert: 2, delete: 1 }) : 'insert';
    if (form === 'insert') return request('insertMany', [this.row(table, data)], {});
    const where = keyOf(table, row);
    if (form === 'delete') return request('delete', { where });
    const secret = writable(table).filter(({ name }) => this.world.rules[table.name].protect?.[name]?.read);
    const { name } = random.pick(secret.length > 0 && random.chance(0.5) ? secret : writable(table));
    return request('update', { where, set: { [name]: this.row(table, data)[name] } });
  }

  /** A row to insert. Several are tried, so that many are allowed. */
  proposal(table, sight, isUpsert) {
    const { random } = this;
    const tries = times(random.pick([1, 8, 8]), () => this.row(table, sight.data));
    const isNew = (row) => !sight.data[table.name].some((other) => agree(row, table.primaryKey, other));
    const allowed = tries.filter((row) => sight.may('insert', table, row));
    const row = allowed.find((row) => isUpsert || isNew(row)) ?? allowed[0] ?? tries[0];
    for (const column of writable(table)) {
      const { name, nullable, isOwner } = column;
      const isOptional = nullable || isOwner || column.default?.from === 'literal';
      const isRefused = isOwner
        ? !sight.isGranted(table, 'insert')
        : !sight.mayUse('insert', table, { ...row, ...this.nulls(table, row) }, name);
      if (isOptional && random.chance(isRefused ? 0.85 : 0.2)) Reflect.deleteProperty(row, name);
    }
    return random.chance(0.6) ? this.withoutKey(table, sight, row) : row;
  }

  /** Leaves the key to the database, where the reply can still be compared. */
  withoutKey(table, sight, row) {
    const [key] = table.primaryKey;
    if (!this.leavesKeysOut || !key.default) return row;
    // A UUID that the caller may see differs from one run to the next.
    const isSeen = sight.may('read', table, new Write(sight).newRow(table, row));
    if (key.default.from === 'counter' || !isSeen) Reflect.deleteProperty(row, key.name);
    return row;
  }

  /** A row to insert, with its children, its new parent or its links. `filled` are the columns that its holder fills. */
  nested(table, sight, { depth = 2, filled = [], among = table.relations.values() } = {}) {
    const { random } = this;
    const row = this.proposal(table, sight, false);
    const free = [...among].filter(
      ({ foreignKey, columns }) => !foreignKey || !columns.some((column) => filled.includes(column)),
    );
    const relations =
      free.length > 0 && random.chance([0, 0.2, 1][depth]) ? this.some(free, random.pick([1, 2])) : [];
    const leaveOut = (columns) => columns.forEach(({ name }) => Reflect.deleteProperty(row, name));
    leaveOut(filled);
    if ('user' in row && filled.length > 0 && random.chance(0.7)) row.user = sight.who.principal;
    for (const { name, foreignKey, through, columns, target, targetColumns } of relations) {
      const rows = (keys) =>
        times(random.pick([1, 1, 2]), () => this.nested(target, sight, { depth: depth - 1, filled: keys }));
      if (foreignKey) {
        leaveOut(columns);
        row[name] = this.nested(target, sight, { depth: depth - 1 });
      } else if (!through) row[name] = rows(targetColumns);
      else if (random.chance(0.2)) row[name] = rows([]);
      else {
        const [key] = target.primaryKey;
        const known = [...sight.data[target.name].map((other) => other[key.name]), this.value(key)];
        const connect = this.some(known, 2).map((value) => ({ [key.name]: value }));
        row[name] = { connect, ...this.maybe(0.2, () => ({ create: rows([]) })) };
      }
    }
    return row;
  }

  nulls(table, row) {
    return cellsOf(
      table.columns.filter(({ name }) => !(name in row)),
      () => null,
    );
  }
}
