// Random reads. A request is `{ table, method, args }`, and may have `joins`.
import { times } from '../../../support/lists.ts';
import { namesOf } from '../model/filters.ts';
import { Filters } from './filters.ts';

const sortable = (columns) => columns.filter(({ kind }) => kind !== 'json');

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
    return this.order(namesOf(sortable(columns)));
  }

  /** An order by a column of the row, or of one that it leads to, with its NULLs anywhere. */
  farOrder(table, depth = 2) {
    const { random } = this;
    const parent = random.pick([...(table.relations?.values() ?? [])].filter(({ many }) => !many));
    if (parent && depth > 0 && random.chance(0.3 * depth))
      return { [parent.name]: this.farOrder(parent.target, depth - 1) };
    const { name } = random.pick(sortable(table.columns));
    return { [name]: { order: random.pick(['asc', 'desc']), nulls: random.pick(['first', 'last']) } };
  }

  /** An aggregate of one of the columns. */
  aggregateOf(columns, prefix = '') {
    const { random } = this;
    const numbers = columns.filter(({ kind }) => /int|decimal/.test(kind));
    const of = random.pick([
      'count',
      'countDistinct',
      'min',
      'max',
      ...(numbers.length > 0 ? ['sum', 'avg'] : []),
    ]);
    return { [of]: prefix + random.pick(of === 'sum' || of === 'avg' ? numbers : sortable(columns)).name };
  }

  /** The options of any one row that the model does not know. */
  rowOptions(table) {
    const { random } = this;
    const children = random.pick([...table.relations.values()].filter(({ many }) => many));
    const blob = table.columns.find(({ kind }) => kind === 'blob');
    const computed = ({ name, target }) => ({
      ...(random.chance(0.4) ? { count: name } : this.aggregateOf(target.columns, `${name}.`)),
      ...this.where(target, 0.4),
    });
    return {
      ...this.maybe(children ? 0.35 : 0, () => ({ compute: { value: computed(children) } })),
      ...(blob && random.chance(0.4)
        ? { slices: { [blob.name]: { start: random.below(2), length: 1 } } }
        : this.maybe(0.15, () => ({ columns: namesOf(this.some(table.columns, 3)) }))),
    };
  }

  /** Adds to a query what the model does not know. */
  widened(table, query) {
    const options = { ...query, ...this.rowOptions(table) };
    if (options.compute && this.random.chance(0.5)) options.orderBy = this.order(['value']);
    else if (this.random.chance(0.25)) options.orderBy = [this.farOrder(table), ...(query.orderBy ?? [])];
    if (options.search && this.random.chance(0.6))
      options.highlight = namesOf(this.some(table.searchColumns, 2));
    return options;
  }

  where(table, probability = 0.7) {
    return this.maybe(probability, () => ({ where: this.filter(table) }));
  }

  search(table, probability = 0.25) {
    return table.searchColumns.length > 0 && this.random.chance(probability) ? { search: this.words() } : {};
  }

  /** With `isModelled`, the model knows which rows come, and in what order. */
  query(table, isModelled, depth = 2) {
    const query = {
      ...this.where(table, depth === 2 ? 0.7 : 0.4),
      ...this.search(table, 0.15),
      ...this.maybe(isModelled ? 1 : 0.4, () => ({ orderBy: this.orderOf(table) })),
      ...this.maybe(0.25, () => ({ limit: 1 + this.random.below(3) })),
      ...this.loads(table, isModelled, depth),
    };
    return isModelled ? query : { ...this.widened(table, query), ...this.offset() };
  }

  offset() {
    return this.maybe(0.2, () => ({ offset: 1 }));
  }

  loads(table, isModelled, depth) {
    if (table.relations.size === 0 || !this.random.chance(0.2 * depth)) return {};
    const loads = this.some([...table.relations.values()], 2).map(({ name, many, target }) => [
      name,
      many
        ? this.query(target, isModelled, depth - 1)
        : {
            ...this.where(target, 0.3),
            ...this.loads(target, isModelled, depth - 1),
            ...(!isModelled && this.rowOptions(target)),
          },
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
    const options = {
      ...this.where(scope, 0.5),
      compute: { rows: { count: '*' }, other: this.aggregateOf(scope.columns) },
    };
    const time = random.pick(scope.columns.filter(({ kind }) => kind === 'dateTime'));
    if (time && random.chance(0.6)) {
      const offset = this.maybe(0.5, () => ({ utcOffsetMinutes: -90 }));
      return {
        ...options,
        groupBy: [{ [random.pick(['day', 'week', 'month', 'year'])]: time.name, ...offset }],
      };
    }
    if (random.chance(0.3)) return options;
    const groups = [...new Set(times(1 + random.below(2), () => this.columnOf(scope)))];
    const having = () => (random.chance(0.3) ? { rows: { gt: 1 } } : this.filter({ columns: groups }, 1));
    return {
      ...options,
      groupBy: namesOf(groups),
      ...this.maybe(0.6, () => ({ having: having() })),
      ...this.maybe(0.4, () => ({ orderBy: this.order(['rows', 'other']), limit: 2, ...this.offset() })),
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
    if (random.chance(0.1)) return { table: table.name, joins, method: 'count', args: [this.where(scope)] };
    const shape = random.chance(0.2)
      ? this.distinct(scope)
      : {
          ...this.maybe(0.7, () => ({ columns: namesOf(this.some(columns, 4)) })),
          ...this.maybe(0.4, () => ({
            orderBy: random.chance(0.3) ? this.farOrder(scope) : this.orderOf(scope),
          })),
          ...this.offset(),
        };
    const options = { ...this.where(scope), ...shape, ...this.maybe(0.3, () => ({ limit: 3 })) };
    return { table: table.name, joins, method: 'select', args: [options] };
  }

  /** A read of any form, valid or not. */
  read() {
    const { random } = this;
    const table = this.table();
    const request = (method, ...args) => ({ table: table.name, method, args });
    const searched = [...table.relations.values()].filter(({ target }) => target.searchColumns.length > 0);
    const forms = {
      select: () => request('select', this.query(table, false)),
      first: () =>
        request(
          'first',
          Object.fromEntries(
            Object.entries(this.query(table, false)).filter(([option]) => option !== 'limit'),
          ),
        ),
      get: () => {
        const { columns } = random.pick([
          { columns: table.primaryKey },
          ...table.indexes.filter(({ unique }) => unique),
        ]);
        const key = Object.fromEntries(columns.map((column) => [column.name, this.value(column)]));
        return request('get', key, { ...this.loads(table, false, 2), ...this.rowOptions(table) });
      },
      search: () =>
        request('select', this.widened(table, { ...this.search(table, 1), ...this.where(table, 0.1) })),
      count: () =>
        request(random.pick(['count', 'exists']), { ...this.where(table), ...this.search(table, 0.6) }),
      expecting: () => request('select', { ...this.query(table, false), expect: random.below(3) }),
      // It takes many conditions to use every operator.
      conditions: () => {
        const columns = table.columns.filter(({ kind }) => kind === 'text' || kind === 'json');
        const condition = (column) => ({ [column.name]: this.condition(column) });
        const parts = times(8, () => condition(random.pick(columns) ?? table.columns[0]));
        const documents = columns.filter(({ kind }) => kind === 'json');
        const paths = documents.map(({ name }) => ({ [name]: { path: 'a', ne: 0, lt: 2, lte: 1 } }));
        const where = { or: [{ and: parts.slice(0, 3) }, ...parts.slice(3), ...paths] };
        return request(random.pick(['select', 'exists']), { where });
      },
      relatedSearch: () => {
        const { name, many } = random.pick(searched);
        const sought = { search: this.words() };
        const where = { [name]: many ? { [random.pick(['some', 'none', 'every'])]: sought } : sought };
        return request(random.pick(['select', 'exists']), { where });
      },
      distinct: () => request('select', { ...this.where(table), ...this.distinct(table) }),
      pages: () =>
        request(
          'pages',
          { ...this.widened(table, this.query(table, true)), limit: 2 },
          random.pick([undefined, undefined, 'cut', 'reordered']),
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
      aggregate: () => request('aggregate', { ...this.aggregate(table), ...this.search(table, 0.6) }),
      join: () => this.join(table),
    };
    const search = table.searchColumns.length > 0 ? 2 : 0;
    const fallible = table.column.has(this.world.breakable) ? 2 : 0;
    const weights = {
      select: 6,
      expecting: 1,
      conditions: 2,
      relatedSearch: searched.length > 0 ? 2 : 0,
      first: 1,
      get: 1,
      search,
      fallible,
      count: 2,
      distinct: 1,
      pages: 2,
      forged: 1.5,
      aggregate: 3,
      join: 3,
    };
    return forms[random.weighted(weights)]();
  }
}
