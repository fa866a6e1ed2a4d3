import { Principal } from 'cistern-db';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SEED, TIMES } from '../support/longer-runs.ts';
import { Deployment } from './support.ts';

const same = (value) => value;
const instant = (iso) => new Date(iso);
const WHOLE_SECONDS = ['1969-07-20T20:17:40Z', '2026-01-31T12:00:00Z'].map(instant);
const FINE_TIMES = [...WHOLE_SECONDS, instant('2026-01-31T12:00:00.125Z')];
const UUIDS = ['00000000-0000-4000-8000-000000000000', 'f47ac10b-58cc-4372-a567-0e02b2c3d479'];

/** Each type's decorator, its options, some values, and the types that it widens to with what a value becomes. */
const TYPES = {
  boolean: ['boolean', '', [true, false], { int8: Number, uint64: BigInt }],
  int8: [
    'int8',
    '',
    [-128, 0, 127],
    { int32: same, int64: BigInt, float: same, price: String, text: String },
  ],
  int32: ['int32', '', [-(2 ** 31), 2 ** 31 - 1], { int64: BigInt, float: same, amount: String }],
  int64: ['int64', '', [-(2n ** 63n), 2n ** 53n + 1n], { text: String, amount: String }],
  uint32: ['uint32', '', [0, 2 ** 32 - 1], { int64: BigInt, uint64: BigInt, nat: BigInt }],
  uint64: ['uint64', '', [9n, 2n ** 63n, 2n ** 64n - 1n], { nat: same, text: String, amount: String }],
  nat: ['nat', '', [0n, 10n ** 40n], { text: String }],
  float: ['float', '', [0.1, -2.5, 3], { text: String }],
  price: [
    'decimal',
    'precision: 10, scale: 2',
    ['65.43', '-0.01', '7'],
    { amount: same, float: Number, text: same },
  ],
  amount: ['decimal', 'precision: 30, scale: 4', ['-12345678901234567890.0001', '0'], { text: same }],
  text: [
    'text',
    '',
    ['', '007', '1e3', "it's", 'naïve 🐟'],
    { blob: (text) => new TextEncoder().encode(text) },
  ],
  json: ['json', '', ['{"a":[1]}', '12'], { text: same }],
  blob: ['blob', '', [new Uint8Array(), new Uint8Array([0, 255])], {}],
  date: ['date', '', ['1969-12-31', '2024-02-29'], { dateTime: instant, seconds: instant, text: same }],
  seconds: ['dateTime', `storage: 'seconds'`, WHOLE_SECONDS, { dateTime: same, iso: same, julian: same }],
  julian: ['dateTime', `storage: 'julian'`, FINE_TIMES, { iso: same }],
  iso: ['dateTime', `storage: 'iso'`, FINE_TIMES, { dateTime: same, julian: same }],
  dateTime: ['dateTime', '', FINE_TIMES, {}],
  uuid: ['uuid', '', UUIDS, { uuidText: same, text: same }],
  uuidText: ['uuid', `storage: 'text'`, UUIDS, { uuid: same, text: same }],
  principal: ['principal', '', [Principal.anonymous(), Principal.managementCanister()], {}],
};
const DEFAULTS = { text: "it's", int8: -1, boolean: true, price: '1.5' };
const NAMES = ['order', 'group', 'a "b"', 'x y', 'Größe', 'plain'];

/** The schema and the rows that the database should have. Every choice comes from `pick`. */
class Model {
  tables = [];
  serial = 0;
  isDestructive = false;

  constructor(pick) {
    this.pick = pick;
  }

  newName() {
    return `${this.pick(NAMES)}${++this.serial}`;
  }

  addTable() {
    const table = {
      id: `t${++this.serial}`,
      name: this.newName(),
      counts: this.pick([true, false]),
      columns: [],
      rows: [],
      last: 0,
    };
    this.tables.push(table);
    for (let i = 0; i < 3; i++) this.addColumn(table);
    this.addReference(table);
  }

  addColumn(table, column = { type: this.pick(Object.keys(TYPES)) }) {
    const fallback = this.pick([undefined, DEFAULTS[column.type]]);
    const nullable = (table.rows.length > 0 && fallback === undefined) || this.pick([true, false]);
    const id = `c${++this.serial}`;
    table.columns.push({ id, name: this.newName(), fallback, nullable, retyped: true, ...column });
    for (const row of table.rows) row[id] = fallback ?? null;
  }

  addReference(table) {
    this.addColumn(table, {
      type: 'uint32',
      nullable: true,
      target: this.pick(this.tables),
      onDelete: 'cascade',
    });
  }

  change() {
    const table = this.pick(this.tables);
    const column = this.pick(table.columns) ?? {};
    const rename = (item) => Object.assign(item, { from: item.from ?? item.name, name: this.newName() });
    const drop = (list, item) => {
      list.splice(list.indexOf(item), 1);
      this.isDestructive = true;
    };
    const widen = () => {
      const [type, convert] = this.pick(Object.entries(TYPES[column.type]?.[3] ?? {})) ?? [];
      // A migration sees only a column's last type, so each column gets one new type in it at most.
      if (!type || column.target || column.retyped) return;
      Object.assign(column, { type, retyped: true, fallback: undefined, search: false });
      for (const row of table.rows) row[column.id] = row[column.id] === null ? null : convert(row[column.id]);
    };
    this.pick([
      widen,
      widen,
      widen,
      () => this.addTable(),
      () => this.addColumn(table),
      () => this.addReference(table),
      () => rename(table),
      () => rename(column),
      () => (table.counts = !table.counts),
      () => (column.nullable = true),
      () => (column.index = !column.index),
      () => (column.onDelete = this.pick(['noAction', 'restrict', 'cascade', 'setNull'])),
      () => {
        const key = this.pick(table.columns.filter(({ target }) => target)) ?? {};
        key.onUpdate = this.pick([undefined, 'noAction', 'restrict', 'cascade', 'setNull']);
        key.deferred = this.pick([undefined, true, false]);
      },
      () => (column.partial = this.pick([undefined, 'IS NULL', 'IS NOT NULL'])),
      () => (column.target = undefined),
      () =>
        table.columns.filter(({ type }) => type === 'text').forEach((text) => (text.search = !text.search)),
      () => column.id && drop(table.columns, column),
      () => {
        if (this.tables.length < 2) return;
        drop(this.tables, table);
        for (const other of this.tables.flatMap(({ columns }) => columns))
          if (other.target === table) other.target = undefined;
      },
    ])();
  }

  source() {
    const text = (key, value) => (value === undefined ? '' : `${key}: ${JSON.stringify(value)},`);
    const names = ({ name, from }) => text('storedName', name) + text('renamedFrom', from);
    const field = (column) => {
      const [decorator, options] = TYPES[column.type];
      const reference = column.target
        ? `references: () => T${column.target.id}, onDelete: '${column.onDelete}', ${text('onUpdate', column.onUpdate)} ${text('deferred', column.deferred)}`
        : '';
      const flags = ['nullable', 'index', 'search']
        .map((flag) => (column[flag] ? `${flag}: true,` : ''))
        .join('');
      return `@Column.${decorator}({ ${names(column)} ${flags} ${text('default', column.fallback)} ${reference} ${options} }) ${column.id};`;
    };
    const indexes = ({ columns }) =>
      columns
        .filter(({ partial }) => partial)
        .map(({ id, name, type, partial }) => ({
          columns: [id, 'id'],
          unique: true,
          ignoreCase: type === 'text',
          where: `${quoted(name)} ${partial}`,
        }));
    return this.tables
      .map(
        (
          table,
        ) => `@Table('${table.id}', { ${names(table)} ${text('indexes', indexes(table))} }) class T${table.id} {
          @Column.uint32({ primaryKey: true, autoIncrement: ${table.counts} }) id; ${table.columns.map(field).join('\n')} }`,
      )
      .join('\n');
  }

  /** Adds rows, and one more that is deleted again, so that each counter is ahead of its table. */
  fill(db) {
    for (const table of this.tables) {
      for (let i = 0; i < 4; i++) {
        const row = { id: ++table.last };
        for (const { id, type, nullable, target } of table.columns) {
          const values = target ? target.rows.map((parent) => parent.id) : TYPES[type][2];
          row[id] = this.pick(nullable ? [...values, null] : values);
        }
        db.insert(table.id, row);
        table.rows.push(row);
      }
      db.query(`DELETE FROM ${quoted(table.name)} WHERE id = ?`, [table.rows.pop().id]);
      table.counter = table.counts ? table.last : undefined;
    }
  }

  verify(db) {
    for (const table of this.tables) {
      const fields = ['id', ...table.columns.map(({ id }) => id)];
      const expected = table.rows.map((row) =>
        Object.fromEntries(fields.map((field) => [field, row[field]])),
      );
      expect(db.rows(table.id)).toEqual(expected);
      if (table.counts && table.counter) {
        expect(db.query('SELECT seq FROM sqlite_sequence WHERE name = ?', [table.name])).toEqual([
          [table.counter],
        ]);
      }
      const index = quoted(`${table.name}_search`);
      const searched = table.columns.filter(({ search }) => search).map(({ name }) => quoted(name));
      if (searched.length > 0) {
        db.run(`INSERT INTO ${index} (${index}) VALUES ('integrity-check')`);
        const words = searched.map((name) => `cistern_words(${name})`);
        expect(db.query(`SELECT docid, ${searched} FROM ${index} ORDER BY 1`)).toEqual(
          db.query(`SELECT rowid, ${words} FROM ${quoted(table.name)} ORDER BY 1`),
        );
      }
      for (const item of [table, ...table.columns]) item.from = item.retyped = undefined;
    }
  }
}

const quoted = (name) => `"${name.replaceAll('"', '""')}"`;

it('keeps every surviving value through random changes to filled tables', () => {
  const property = fc.property(fc.infiniteStream(fc.noBias(fc.nat())), (numbers) => {
    const model = new Model((items) => items[numbers.next().value % items.length]);
    const db = new Deployment();
    model.addTable();
    model.addTable();
    for (let release = 0; release < 4; release++) {
      for (let i = 0; i < 8; i++) model.change();
      // Without a drop it must need no flag.
      db.migrate(model.source(), { allowDestructive: model.isDestructive });
      model.isDestructive = false;
      model.verify(db);
      model.fill(db);
    }
    expect(db.migrate(model.source()).sql).toBe('');
  });
  fc.assert(property, { seed: SEED ?? 6, numRuns: 12 * TIMES, endOnFailure: true });
});
