// Random rows, databases and writes.
import { agree, namesOf } from '../model/filters.ts';
import { predict } from '../model/predict.ts';
import { ROOT, Sight } from '../model/sight.ts';
import { Write } from '../model/writes.ts';
import { times } from './filters.ts';
import { Reads } from './reads.ts';

const writable = (table) => table.columns.filter(({ computed }) => computed === undefined);
const cellsOf = (columns, make) => Object.fromEntries(columns.map((column) => [column.name, make(column)]));

export const keyOf = (table, row) => cellsOf(table.primaryKey, ({ name }) => ({ eq: row[name] }));

export class Requests extends Reads {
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
    const [key] = table.primaryKey;
    if (!this.leavesKeysOut || !key.default || !random.chance(0.6)) return row;
    // A UUID that the caller may see differs from one run to the next.
    const isSeen = sight.may('read', table, new Write(sight).newRow(table, row));
    if (key.default.from === 'counter' || !isSeen) Reflect.deleteProperty(row, key.name);
    return row;
  }

  nulls(table, row) {
    return cellsOf(
      table.columns.filter(({ name }) => !(name in row)),
      () => null,
    );
  }

  target(table, data) {
    const { random } = this;
    const row = random.pick(data[table.name]);
    const form = random.weighted({ key: row ? 4 : 0, indexed: 3, filter: 3, all: 1.5 });
    if (form === 'all') return { all: true };
    const where =
      form === 'key' ? keyOf(table, row) : form === 'indexed' ? this.indexed(table) : this.filter(table);
    return { where, all: true };
  }

  changes(table, sight) {
    const { random } = this;
    const row = this.row(table, sight.data);
    const uniques = table.indexes.filter(({ unique }) => unique).flatMap(({ columns }) => columns);
    const plain = writable(table).filter((column) => ![...table.primaryKey, ...uniques].includes(column));
    const numbers = plain.filter(({ kind }) => kind.startsWith('uint'));
    const form = random.weighted({ set: plain.length > 0 ? 6 : 0, key: 1, sum: numbers.length > 0 ? 2 : 0 });
    if (form === 'sum')
      return {
        [random.pick(['increment', 'decrement'])]: { [random.pick(numbers).name]: random.pick([1, 3]) },
      };
    const columns = form === 'key' ? [random.pick([...table.primaryKey, ...uniques])] : this.some(plain, 2);
    const isTaking = ({ kind }) => kind === 'principal' && random.chance(0.6);
    return { set: cellsOf(columns, (column) => (isTaking(column) ? sight.who.principal : row[column.name])) };
  }

  /** A caller with a grant mostly uses it. */
  write(who, data) {
    const { random, world } = this;
    const [right, name] = who.grants.length > 0 && random.chance(0.6) ? who.grants[0].split(':') : [];
    const table = name ? world.schema.tables.get(name) : this.table();
    const sight = new Sight(world, who, data);
    const links = [...table.relations.values()].filter(({ through }) => through);
    const request = (method, ...args) => ({ table: table.name, method, args });
    const options = {
      ...this.maybe(0.4, () => ({ returning: true })),
      ...this.maybe(0.05, () => ({ expect: { min: 2 } })),
    };
    const rows = (isUpsert) => times(random.pick([1, 1, 2, 3]), () => this.proposal(table, sight, isUpsert));
    const listed = (end) => ({
      [end.primaryKey[0].name]: { in: this.some(this.domain(end.primaryKey[0]), 3) },
      ...this.maybe(0.3, () => ({ and: [this.filter(end, 1)] })),
    });
    const forms = {
      insert: () => request('insertMany', rows(false), { ...options, skipExisting: random.chance(0.2) }),
      upsert: () => {
        const unique = table.indexes.find(({ unique }) => unique);
        const target = unique && random.chance(0.4) ? { target: namesOf(unique.columns) } : {};
        return request('upsertMany', rows(true), { ...options, ...target });
      },
      update: () =>
        request('update', { ...this.target(table, data), ...this.changes(table, sight), ...options }),
      delete: () => {
        const behavior = random.weighted({ declared: 4, restrict: 1, cascade: 1 });
        return request('delete', { ...this.target(table, data), behavior, ...options });
      },
      link: () => {
        const { name, target } = random.pick(links);
        return request(random.pick(['connect', 'disconnect']), name, {
          where: listed(table),
          related: listed(target),
        });
      },
    };
    const weights = { insert: 3, upsert: 2, update: 6, delete: 2, link: 2 * links.length };
    return forms[right in forms && random.chance(0.8) ? right : random.weighted(weights)]();
  }

  /** One write, or a few requests that stand or fall together. Most writes that change nothing are passed over. */
  batch(who, data) {
    const { random } = this;
    const write = () => {
      for (;;) {
        const request = this.write(who, data);
        const outcome = predict(this.world, who, data, [request]);
        const hasEffect = outcome.results && (outcome.results[0].length ?? outcome.results[0]) > 0;
        if (hasEffect || random.chance(outcome.reached.length > 0 ? 0.5 : 0.15)) return request;
      }
    };
    return random.chance(0.85) ? [write()] : [write(), random.chance(0.5) ? write() : this.modelledRead()];
  }
}
