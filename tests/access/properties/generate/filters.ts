// Random values and filters. A column has few values, so that matches and clashes are common.
import { caller } from 'cistern-db';
import { times } from '../../../support/lists.ts';

const WORDS = ['red', 'fox', 'den'];

const MATCHES = ['contains', 'startsWith', 'endsWith'];

const BY_KIND = {
  boolean: [false, true],
  text: [
    'red',
    'fox',
    'den',
    'red fox',
    'red red fox',
    'red fox fox',
    'den den fox',
    'den fox fox',
    'red den',
  ],
  blob: [[], [1], [1, 2], [2, 0, 1]].map((bytes) => Uint8Array.from(bytes)),
  uint8: [0, 1, 2, 3, 255],
  uint16: [1, 2, 3, 4, 5, 6],
  uint32: [1, 2, 3, 4, 5, 6],
  decimal: ['-1.25', '0.75', '9.99', '10.01'],
  dateTime: [new Date(-1), new Date(0), new Date(1500), new Date('2026-01-01')],
  json: [{}, { a: 1 }, { a: 2, b: 'x' }, { b: 'y' }],
  uuid: [1, 2, 3, 4, 5, 6].map((digit) => `00000000-0000-4000-8000-00000000000${digit}`),
};

export class Filters {
  /** A `{ table, row }` from which most tables and values are taken, while it is set. */
  aim;

  /** `isPolicy` lets a filter name `caller`. */
  constructor(world, random, isPolicy = false) {
    Object.assign(this, { world, random, isPolicy });
  }

  domain(column) {
    const { domains, principals } = this.world;
    const usual = column.kind === 'principal' ? principals : BY_KIND[column.kind];
    return domains[`${column.table}.${column.name}`] ?? column.values ?? usual;
  }

  value(column) {
    if (this.isPolicy && column.kind === 'principal' && this.random.chance(0.85)) return caller;
    const { table, name } = column.origin ?? column;
    const aimed = this.aim?.table.name === table ? this.aim.row[name] : null;
    if (aimed !== null && column.kind !== 'json' && this.random.chance(0.8)) return aimed;
    return this.random.pick(this.domain(column.origin ?? column));
  }

  valueOrNull(column) {
    return column.nullable && this.random.chance(0.2) ? null : this.value(column);
  }

  /** Up to `most` different items, and one at least. */
  some(items, most) {
    return [...new Set(times(1 + this.random.below(most), () => this.random.pick(items)))];
  }

  condition(column) {
    const { random } = this;
    const { kind } = column;
    if (kind === 'json') {
      return random.pick([
        { hasKey: random.pick(['a', 'b']) },
        { contains: { a: 1 } },
        { path: 'a', [random.pick(['eq', 'gt', 'lte'])]: 1 },
        { path: 'a', [random.pick(['ne', 'gte', 'lt'])]: 2 },
        { path: 'b', isNull: random.chance(0.5) },
        { path: 'b', [random.pick(['in', 'notIn'])]: ['x', 'z'] },
        { [random.pick(['eq', 'ne'])]: this.valueOrNull(column) },
      ]);
    }
    if (kind === 'text' && !column.values && random.chance(0.3)) return this.inAnyCase(column);
    const form = random.weighted({
      equality: 5,
      isNull: column.nullable ? 1 : 0,
      bytes: kind === 'blob' ? 4 : 0,
      list: 2,
      range: ['principal', 'uuid', 'boolean', 'blob'].includes(kind) || column.values ? 0 : 3,
      match: kind === 'text' && !column.values ? 3 : 0,
    });
    if (form === 'isNull') return { isNull: random.chance(0.5) };
    if (form === 'bytes') return { [random.pick(MATCHES)]: this.value(column) };
    if (form === 'equality') return { [random.chance(0.8) ? 'eq' : 'ne']: this.valueOrNull(column) };
    if (form === 'list')
      return {
        [random.chance(0.7) ? 'in' : 'notIn']: times(random.below(4), () => this.valueOrNull(column)),
      };
    if (form === 'range') return { [random.pick(['gt', 'gte', 'lt', 'lte'])]: this.value(column) };
    const operator = random.pick([...MATCHES, 'like']);
    return { [operator]: random.pick(WORDS) + (operator === 'like' ? '%' : '') };
  }

  inAnyCase(column) {
    const operator = this.random.pick(['eq', 'ne', 'in', 'notIn', 'like', ...MATCHES]);
    const text = this.value(column).toUpperCase();
    const operand = { in: [text, 'Den'], notIn: [text], like: `${text[0]}%` }[operator] ?? text;
    return { [operator]: operand, ignoreCase: true };
  }

  /** What a search looks for. */
  words() {
    const words = this.some(WORDS, 3);
    if (this.random.chance(0.65)) return words.join(' ');
    return { text: words.map((word) => word.slice(0, 2)).join(' '), prefix: true };
  }

  /** A condition that an index can serve. */
  indexed(table) {
    const { random } = this;
    const { columns } = random.pick([{ columns: table.primaryKey }, ...table.indexes, ...table.foreignKeys]);
    const [first] = columns;
    const sought = random.chance(0.6) ? { eq: this.value(first) } : { in: times(3, () => this.value(first)) };
    return { [first.name]: random.chance(0.8) ? sought : this.condition(first) };
  }

  columnOf(table) {
    const columns = table.columns.filter(({ name }) => !this.isPolicy || name !== this.world.breakable);
    const telling = columns.filter(({ kind }) => kind === (this.isPolicy ? 'principal' : 'json'));
    return this.random.pick(telling.length > 0 && this.random.chance(0.3) ? telling : columns);
  }

  /** A filter of a table, or of anything else with `columns`. */
  filter(table, depth = 2) {
    const { random } = this;
    const relations = [...(table.relations?.values() ?? [])];
    const nested = depth > 0 ? 1 : 0;
    const form = random.weighted({
      column: 5,
      indexed: table.primaryKey && !this.isPolicy ? 3 * nested : 0,
      relation: relations.length > 0 ? nested * (this.isPolicy ? 8 : 3) : 0,
      search: table.searchColumns?.length > 0 && !this.isPolicy ? 1.5 : 0,
      and: nested,
      or: nested * 1.5,
      not: nested,
    });
    if (form === 'column') {
      const column = this.columnOf(table);
      return { [column.name]: this.condition(column) };
    }
    if (form === 'indexed')
      return { ...this.indexed(table), ...(random.chance(0.6) && this.filter(table, depth - 1)) };
    if (form === 'search') return { search: this.words() };
    if (form === 'not') return { not: this.filter(table, depth - 1) };
    if (form !== 'relation') return { [form]: times(2, () => this.filter(table, depth - 1)) };
    const { name, many, target } = random.pick(relations);
    const inner = random.chance(0.1) ? {} : this.filter(target, depth - 1);
    if (!many) return { [name]: random.chance(0.1) ? null : inner };
    return { [name]: { [random.weighted({ some: 4, none: 1, every: 1 })]: inner } };
  }
}
