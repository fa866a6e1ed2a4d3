// Random writes and batches.
import { times } from '../../../support/lists.ts';
import { namesOf } from '../model/filters.ts';
import { lastGuardOf, predict } from '../model/predict.ts';
import { Sight } from '../model/sight.ts';
import { uniquesOf } from '../model/writes.ts';
import { cellsOf, keyOf, Rows, writable } from './rows.ts';

/** The columns that identify no row. */
function plainColumns(table) {
  const keys = [...table.primaryKey, ...uniquesOf(table).flatMap(({ columns }) => columns)];
  return writable(table).filter((column) => !keys.includes(column));
}

const linksOf = (table) => [...table.relations.values()].filter(({ through }) => through);

const principalsOf = (table) => writable(table).filter(({ kind }) => kind === 'principal');

const WRITE_WEIGHTS = {
  insert: 3,
  nested: 3,
  nestedLinks: 1.5,
  upsert: 2.5,
  upsertWithChanges: 2.5,
  update: 6,
  takeover: 1,
  delete: 4,
  link: 2,
};

/** The form of write by which a grant to write could become a way to read. */
const ABUSES = { update: 'takeover', insert: 'gift' };

const PRYING_TRIES = 60;

const SUITS = {
  nested: (table) => table.relations.size > 0,
  nestedLinks: (table) => linksOf(table).length > 0,
  link: (table) => linksOf(table).length > 0,
  takeover: (table) => principalsOf(table).length > 0,
};

export class Requests extends Rows {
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
    const plain = plainColumns(table);
    const keys = writable(table).filter((column) => !plain.includes(column));
    const blob = plain.find(({ kind }) => kind === 'blob');
    const numbers = plain.filter(({ kind }) => kind.startsWith('uint'));
    const form = random.weighted({
      set: plain.length > 0 ? 6 : 0,
      key: 1,
      sum: numbers.length > 0 ? 2 : 0,
      append: blob ? 4 : 0,
    });
    if (form === 'append') return { append: { [blob.name]: this.value(blob) } };
    if (form === 'sum')
      return {
        [random.pick(['increment', 'decrement'])]: { [random.pick(numbers).name]: random.pick([1, 3]) },
      };
    const columns = form === 'key' ? [random.pick(keys)] : this.some(plain, 2);
    const isTaking = ({ kind }) => kind === 'principal' && random.chance(0.6);
    return { set: cellsOf(columns, (column) => (isTaking(column) ? sight.who.principal : row[column.name])) };
  }

  /** Chooses a form of write and its table. A caller with a grant mostly uses it. */
  intention(who) {
    const { random, world } = this;
    const [right, name] = who.grants.length > 0 && random.chance(0.5) ? who.grants[0].split(':') : [];
    const granted = world.schema.tables.get(name);
    if (granted && right in ABUSES && SUITS.takeover(granted) && random.chance(0.4))
      return [ABUSES[right], granted];
    if (granted && right in WRITE_WEIGHTS && random.chance(0.7)) return [right, granted];
    const form = random.weighted(WRITE_WEIGHTS);
    const suits = SUITS[form] ?? (() => true);
    return [
      form,
      [granted, this.table(), this.table(), ...world.tables].find((table) => table && suits(table)),
    ];
  }

  write(who, data, [form, table]) {
    const { random, world } = this;
    const sight = new Sight(world, who, data);
    const links = linksOf(table);
    const request = (method, ...args) => ({ table: table.name, method, args });
    const returning = random.chance(0.75) || namesOf(this.some(table.columns, 3));
    const options = {
      ...this.maybe(0.4, () => ({ returning })),
      ...this.maybe(0.08, () => ({ expect: random.pick([{ min: 2 }, { min: 1, max: 1 }]) })),
    };
    const ofOne = { returning: random.chance(0.6) && returning };
    const unique = random.chance(0.8) ? random.pick(uniquesOf(table)) : undefined;
    const target = unique ? { target: namesOf(unique.columns) } : {};
    /** Half of them have a stored row's values in the target. */
    const upserted = () => {
      const stored = random.chance(0.5) ? random.pick(data[table.name]) : undefined;
      const row = this.proposal(table, sight, true);
      const met = (column) => stored?.[column.name] ?? row[column.name] ?? this.value(column);
      return { ...row, ...cellsOf(unique?.columns ?? table.primaryKey, met) };
    };
    const some = (make) => times(random.pick([1, 1, 2, 3]), make);
    const listed = (end) =>
      random.chance(0.1)
        ? 'all'
        : {
            [end.primaryKey[0].name]: { in: this.some(this.domain(end.primaryKey[0]), 3) },
            ...this.maybe(0.3, () => ({ and: [this.filter(end, 1)] })),
          };
    const forms = {
      insert: () => {
        const row = () => this.proposal(table, sight, false);
        if (random.chance(0.4)) return request('insert', row(), ofOne);
        const skipExisting = random.chance(0.3) && (target.target ?? true);
        return request('insertMany', some(row), { ...options, skipExisting });
      },
      nested: () => {
        const row = () => this.nested(table, sight);
        return random.chance(0.7)
          ? request('insert', row(), ofOne)
          : request('insertMany', [row(), row()], options);
      },
      nestedLinks: () => request('insert', this.nested(table, sight, { among: links }), ofOne),
      upsert: () => {
        const named = plainColumns(table).filter(({ isOwner }) => !isOwner);
        const update = this.maybe(named.length > 0 ? 0.3 : 0, () => ({
          update: namesOf(this.some(named, 2)),
        }));
        const row = () => (random.chance(0.5) ? upserted() : this.proposal(table, sight, true));
        return random.chance(0.3)
          ? request('upsert', row(), { ...ofOne, ...target, ...update })
          : request('upsertMany', some(row), { ...options, ...target, ...update });
      },
      upsertWithChanges: () => {
        const row = upserted();
        const given = random.chance(0.15)
          ? cellsOf(unique?.columns ?? table.primaryKey, ({ name }) => row[name])
          : row;
        return request('upsert', given, { ...ofOne, ...target, ...this.changes(table, sight) });
      },
      update: () =>
        request('update', { ...this.target(table, data), ...this.changes(table, sight), ...options }),
      /** Makes a row for someone else, and asks for it back with the key that it was given. */
      gift: () => {
        const { name } = random.pick(principalsOf(table));
        const row = { ...this.row(table, data), [name]: random.pick(world.principals) };
        return request('insert', this.withoutKey(table, sight, row), { returning: true });
      },
      /** Puts the caller's name on rows, by an update that need not read them. */
      takeover: () => {
        const row = random.chance(0.4) ? random.pick(data[table.name]) : undefined;
        const set = { [random.pick(principalsOf(table)).name]: who.principal };
        return request('update', { ...(row ? { where: keyOf(table, row) } : { all: true }), set });
      },
      delete: () => {
        const behavior = random.weighted({ declared: 3, restrict: 1, cascade: 1 });
        return request('delete', { ...this.target(table, data), behavior, ...options });
      },
      link: () => {
        const { name, target: other } = random.pick(links);
        return request(random.pick(['connect', 'disconnect']), name, {
          where: listed(table),
          related: listed(other),
        });
      },
    };
    return forms[form]();
  }

  /** Two requests, of which the second uses a column of the first one's row. */
  referring(who, data) {
    const { random } = this;
    const table = this.table();
    const sight = new Sight(this.world, who, data);
    const column = random.pick(writable(table).filter(({ kind }) => kind !== 'json'));
    const key = table.foreignKeys.find(({ columns }) => columns.length === 1 && columns[0] === column);
    const [from, { name }] = key && random.chance(0.7) ? [key.target, key.targetColumns[0]] : [table, column];
    const stored = random.pick(data[from.name]) ?? this.row(from, data);
    const [method, ...args] = random.pick([
      () => ['get', cellsOf(from.primaryKey, (part) => stored[part.name])],
      () => ['first', { ...this.where(from, 0.3), orderBy: this.orderOf(from) }],
      () => ['select', { where: this.indexed(from), orderBy: this.orderOf(from) }],
      () => ['insert', this.proposal(from, sight, false), {}],
      () => ['update', { where: keyOf(from, stored), ...this.changes(from, sight), returning: true }],
    ])();
    const ref = (isStored) => ({ $ref: name, isStored, sample: this.value(column) });
    const where = { [column.name]: { eq: ref(false) } };
    const isPlain = plainColumns(table).includes(column);
    const uses = {
      row: () => ['insert', { ...this.proposal(table, sight, false), [column.name]: ref(true) }, {}],
      set: () => ['update', { ...this.target(table, data), set: { [column.name]: ref(true) } }],
      amount: () => ['update', { ...this.target(table, data), increment: { [column.name]: ref(false) } }],
      select: () => ['select', { where, orderBy: this.orderOf(table) }],
      delete: () => ['delete', { where }],
      get: () => ['get', { [column.name]: ref(false) }],
    };
    const amount = isPlain && column.kind.startsWith('uint') ? 2 : 0;
    const get = table.primaryKey.every((part) => part === column) ? 2 : 0;
    const [use, ...given] =
      uses[random.weighted({ row: 2, set: isPlain ? 2 : 0, amount, select: 1, delete: 1, get })]();
    return [
      { table: from.name, method, args },
      { table: table.name, method: use, args: given },
    ];
  }

  /** Looks for an update that would show the caller something, were it not for one guard. Chance seldom makes one. */
  prying(who, data) {
    for (let tries = 0; tries < PRYING_TRIES; tries++) {
      const batch = [this.write(who, data, ['update', this.table()])];
      if (lastGuardOf(predict(this.world, who, data, batch))) return batch;
    }
    return undefined;
  }

  /** One write, or a few requests that stand or fall together. Most that change nothing are passed over. */
  batch(who, data) {
    const { random } = this;
    const telling = (make) => {
      for (;;) {
        const batch = make();
        const outcome = predict(this.world, who, data, batch);
        if (outcome.count > 0 || lastGuardOf(outcome)) return batch;
        // The refusal of a delete is worked out from rows that the caller may not see.
        if (batch[0].method === 'delete' && !outcome.results) return batch;
        // An upsert needs two rights, so it takes more tries to find one that is allowed.
        const patience = batch[0].method.startsWith('upsert') ? 5 : 1;
        if (random.chance((outcome.reached.length > 0 ? 0.4 : 0.12) / patience)) return batch;
      }
    };
    const write = (intention = this.intention(who)) => telling(() => [this.write(who, data, intention)]);
    const prying = random.chance(0.2) && this.prying(who, data);
    if (prying) return prying;
    if (random.chance(0.12)) return telling(() => this.referring(who, data));
    return random.chance(0.85)
      ? write()
      : [...write(), ...(random.chance(0.5) ? write() : [this.modelledRead()])];
  }
}
