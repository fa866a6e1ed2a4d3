// Random reads. A request is `{ table, method, args }`, and may have `joins`.
import { namesOf } from '../model/filters.ts';
import { Filters, times, WORDS } from './filters.ts';

export class Reads extends Filters {
  maybe(probability, make) {
    return this.random.chance(probability) ? make() : {};
  }

  table() {
    if (this.aim && this.random.chance(0.8)) return this.aim.table;
    return this.world.schema.tables.get(this.random.weighted(this.world.weights));
  }

  order(names) {
    return this.some(names, 2).map((name) => ({ [name]: this.random.pick(['asc', 'desc']) }));
  }

  orderOf({ columns }) {
    return this.order(namesOf(columns.filter(({ kind }) => kind !== 'json')));
  }

  where(table, probability = 0.7) {
    return this.maybe(probability, () => ({ where: this.filter(table) }));
  }

  search(table, probability = 0.25) {
    const search = this.some(WORDS, 3).join(' ');
    return table.searchColumns.length > 0 && this.random.chance(probability) ? { search } : {};
  }

  /** With `isOrdered`, the manual says which rows come, and in what order. */
  query(table, isOrdered, depth = 2) {
    return {
      ...this.where(table, depth === 2 ? 0.7 : 0.4),
      ...this.search(table, 0.15),
      ...this.maybe(isOrdered ? 1 : 0.4, () => ({ orderBy: this.orderOf(table) })),
      ...this.maybe(0.25, () => ({ limit: 1 + this.random.below(3) })),
      ...this.loads(table, isOrdered, depth),
    };
  }

  loads(table, isOrdered, depth) {
    if (table.relations.size === 0 || !this.random.chance(0.2 * depth)) return {};
    const loads = this.some([...table.relations.values()], 2).map(({ name, many, target }) => [
      name,
      many
        ? this.query(target, isOrdered, depth - 1)
        : { ...this.where(target, 0.3), ...this.loads(target, isOrdered, depth - 1) },
    ]);
    return { with: Object.fromEntries(loads) };
  }

  /** A read whose result the model knows. */
  modelledRead(table = this.table()) {
    return this.random.chance(0.7)
      ? { table: table.name, method: 'select', args: [this.query(table, true)] }
      : { table: table.name, method: 'count', args: [{ ...this.where(table, 0.9), ...this.search(table) }] };
  }

  distinct(scope) {
    const columns = namesOf(this.some(scope.columns, 2));
    return { columns, distinct: true, ...this.maybe(0.5, () => ({ orderBy: this.order(columns) })) };
  }

  aggregate(scope) {
    const { random } = this;
    const column = random.pick(scope.columns.filter(({ kind }) => kind !== 'json'));
    const isNumber = /int|decimal/.test(column.kind);
    const of = random.pick(['count', 'min', 'max', ...(isNumber ? ['sum', 'avg'] : [])]);
    const options = {
      ...this.where(scope, 0.5),
      compute: { rows: { count: '*' }, other: { [of]: column.name } },
    };
    if (random.chance(0.3)) return options;
    const groups = [...new Set(times(1 + random.below(2), () => this.columnOf(scope)))];
    const having = () => (random.chance(0.3) ? { rows: { gt: 1 } } : this.filter({ columns: groups }, 1));
    return {
      ...options,
      groupBy: namesOf(groups),
      ...this.maybe(0.6, () => ({ having: having() })),
      ...this.maybe(0.4, () => ({ orderBy: this.order(['rows', 'other']), limit: 2 })),
    };
  }

  join(table) {
    const { random } = this;
    const qualified = (alias, { columns }) =>
      columns.map((column) => ({ ...column, name: `${alias}.${column.name}`, origin: column }));
    const columns = qualified(table.name, table);
    const joins = [];
    for (const as of ['second', 'third'].slice(0, random.chance(0.7) ? 1 : 2)) {
      const other = this.table();
      const added = qualified(as, other);
      const pairs = columns.flatMap((left) =>
        added.filter(({ kind }) => kind === left.kind).map((right) => ({ [left.name]: right.name })),
      );
      if (pairs.length === 0) continue;
      joins.push([
        `${random.pick(['inner', 'left', 'right', 'full'])}Join`,
        other.name,
        { as, on: random.pick(pairs) },
      ]);
      columns.push(...added);
    }
    if (joins.length === 0) return this.modelledRead(table);
    const scope = { columns };
    if (random.chance(0.3))
      return { table: table.name, joins, method: 'aggregate', args: [this.aggregate(scope)] };
    const shape = random.chance(0.2)
      ? this.distinct(scope)
      : {
          ...this.maybe(0.7, () => ({ columns: namesOf(this.some(columns, 4)) })),
          ...this.maybe(0.4, () => ({ orderBy: this.orderOf(scope) })),
        };
    const options = { ...this.where(scope), ...shape, ...this.maybe(0.3, () => ({ limit: 3 })) };
    return { table: table.name, joins, method: 'select', args: [options] };
  }

  /** A read of any form, valid or not. */
  read() {
    const { random } = this;
    const table = this.table();
    const request = (method, ...args) => ({ table: table.name, method, args });
    const forms = {
      select: () => request('select', this.query(table, false)),
      search: () => request('select', { ...this.search(table, 1), ...this.where(table, 0.1) }),
      count: () => request(random.pick(['count', 'exists']), { ...this.where(table), ...this.search(table) }),
      distinct: () => request('select', { ...this.where(table), ...this.distinct(table) }),
      pages: () =>
        request(
          'pages',
          { ...this.query(table, true), limit: 2 },
          random.pick([undefined, 'cut', 'reordered']),
        ),
      forged: () => {
        const [key] = table.primaryKey;
        const where = { ...this.indexed(table), [key.name]: { in: [this.value(key)] } };
        const order = this.maybe(0.4, () => ({ orderBy: this.orderOf(table) }));
        return request('page', { where, ...order, limit: 2, after: '010203' });
      },
      fallible: () => {
        const { breakable } = this.world;
        const where = { ...this.indexed(table), [breakable]: this.condition(table.column.get(breakable)) };
        return request(random.pick(['select', 'count']), { where });
      },
      aggregate: () => request('aggregate', { ...this.aggregate(table), ...this.search(table, 0.1) }),
      join: () => this.join(table),
    };
    const search = table.searchColumns.length > 0 ? 2 : 0;
    const fallible = table.column.has(this.world.breakable) ? 2 : 0;
    const weights = {
      select: 5,
      search,
      fallible,
      count: 2,
      distinct: 1,
      pages: 1,
      forged: 2,
      aggregate: 2,
      join: 3,
    };
    return forms[random.weighted(weights)]();
  }
}
