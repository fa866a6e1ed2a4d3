// What a write does, or why it fails.
import { agree, collide, columnsRead, isInIndex, matches, namesOf, show } from './filters.ts';
import { Sight } from './sight.ts';

/** What a write may tell of hidden data. */
export const EXCEPTIONS = {
  taken: 'a taken unique value',
  key: "a key's existence",
  blind: 'rows that the caller may change but not read',
  verdict: "a policy's own verdict",
};

export const DENIED = 'ACCESS_DENIED';

/** The refusals that keep a write from being a way to read. */
export const SIGHT_GUARDS = {
  returning: 'cannot be given back',
  takeover: 'decides sight',
  masked: 'is hidden',
};

const GREATEST = { uint8: 2 ** 8 - 1, uint16: 2 ** 16 - 1, uint32: 2 ** 32 - 1 };

const namesKeysOnly = (table, where = {}) =>
  Object.entries(where).every(([key, given]) =>
    key === 'and' || key === 'or'
      ? given.every((part) => namesKeysOnly(table, part))
      : namesOf(table.primaryKey).includes(key) &&
        !given.ignoreCase &&
        (given.in || (given.eq ?? null) !== null),
  );

export const uniquesOf = (table) =>
  [...table.indexes, ...table.partialIndexes].filter(({ unique }) => unique);

/** The unique index that an upsert names by its columns. */
export const indexOf = (table, names) =>
  Array.isArray(names)
    ? uniquesOf(table).find(({ columns }) => show(namesOf(columns)) === show(names))
    : { columns: table.primaryKey };

const columnsThatDecideSight = ({ rules, tables }) =>
  tables.flatMap((table) => {
    const { allow, protect = {} } = rules[table.name];
    const filters = [
      ...allow.filter(([rights]) => rights.includes('read')).map(([, filter]) => filter),
      ...Object.values(protect).map(({ read }) => read),
    ];
    return filters.flatMap((filter) => columnsRead(table, filter));
  });

/** One write. Its methods give `{ count, rows }`, and leave the changed rows in `data`. */
export class Write extends Sight {
  /** Any of these may be the one that is reported. Each is a code, and then whatever tells it from others. */
  errors = [];
  /** The exceptions that it has met. */
  exceptions = new Set();
  /** The stored rows that it has reached, with their masks. */
  reached = [];
  /** The manual does not settle the outcome. */
  isOpen = false;
  /** For each verdict of a policy, the test of whether hidden data decided it. */
  #doubts = [];

  constructor(before) {
    super(before.world, before.who, before.data);
    this.before = before;
  }

  holds(table, row, filter, data = this.data) {
    const { before } = this;
    const verdict = before.holds(table, row, filter, data);
    const byView = (shown) => before.holds(table, shown, filter, before.view);
    this.#doubts.push(() => byView(row) !== verdict || byView(before.masked(table, row)) !== verdict);
    return verdict;
  }

  /** An exception that it has met, if there is one. */
  exception() {
    const [met] = this.exceptions;
    return met ?? (this.#doubts.some((doubt) => doubt()) ? EXCEPTIONS.verdict : undefined);
  }

  fail(code, detail = '', exception) {
    this.errors.push(`${code} ${detail}`);
    if (exception) this.exceptions.add(exception);
  }

  lacks(table, ...rights) {
    const isLacking = rights.some((right) => right && !this.hasRight(table, right));
    if (isLacking) this.fail(DENIED);
    return isLacking;
  }

  reach(table, row) {
    this.reached.push(this.before.masked(table, row));
    if (!this.before.may('read', table, row)) this.exceptions.add(EXCEPTIONS.blind);
  }

  replaced(table, changes, data = this.data) {
    return { ...data, [table.name]: data[table.name].map((row) => changes.get(row) ?? row) };
  }

  computed(table, row) {
    return { ...row, ...this.world.rules[table.name].compute?.(row) };
  }

  checkRanges(table, row, place = '') {
    for (const { name, kind } of table.columns)
      if (kind in GREATEST && (row[name] < 0 || row[name] > GREATEST[kind]))
        this.fail('INVALID_VALUE', place);
  }

  /** The ranges and the unique values of a row that is in `data`. */
  constrain(table, row, place = '') {
    this.checkRanges(table, row, place);
    for (const index of [indexOf(table), ...uniquesOf(table)]) {
      if (this.data[table.name].some((other) => other !== row && collide(index, row, other)))
        this.clash(table, index.columns, place);
    }
  }

  checkReferences(table, row, place = '') {
    for (const { columns, target, targetColumns } of table.foreignKeys) {
      const isNull = columns.some(({ name }) => row[name] === null);
      if (!isNull && !this.data[target.name].some((parent) => agree(row, columns, parent, targetColumns)))
        this.fail('BROKEN_REFERENCE', place + namesOf(columns), EXCEPTIONS.key);
    }
  }

  clash(table, columns, place) {
    const code = columns === table.primaryKey ? 'PRIMARY_KEY_CONFLICT' : 'UNIQUE_CONFLICT';
    this.fail(code, place + namesOf(columns), EXCEPTIONS.taken);
  }

  /** A written row as it is given back. `stages` are the states in which its statement may have judged it. */
  returned(table, row, stages, place = '') {
    const forms = stages.map((data) => this.may('read', table, row, data) && this.masked(table, row, data));
    if (new Set(forms.map(show)).size > 1) this.isOpen = true;
    if (!forms[0]) this.fail(DENIED, place + SIGHT_GUARDS.returning);
    return forms[0];
  }

  newRow(table, given) {
    const fallback = ({ isOwner, default: rule }) => {
      if (isOwner) return this.who.principal;
      return rule?.from === 'literal'
        ? rule.literal.value
        : rule
          ? this.world.generatedKey(rule.from, this.data[table.name])
          : null;
    };
    const cells = table.columns.map((column) => [
      column.name,
      column.name in given ? given[column.name] : fallback(column),
    ]);
    return this.computed(table, Object.fromEntries(cells));
  }

  judgeInsert(table, row, given, place = '') {
    if (this.isGranted(table, 'insert')) return;
    if (!this.may('insert', table, row)) this.fail(DENIED, place);
    for (const { name, isOwner } of table.columns.filter(({ name }) => name in given)) {
      if (!this.mayUse('insert', table, row, name) || (isOwner && row[name] !== this.who.principal))
        this.fail(DENIED, place + name);
    }
  }

  judgeUpdate(table, row, after, given, summed, place = '') {
    const decideSight = (this.world.decideSight ??= columnsThatDecideSight(this.world));
    if (!this.may('update', table, after)) this.fail(DENIED, place);
    for (const column of table.columns) {
      const { name, isOwner } = column;
      const refuse = (why) => this.fail(DENIED, `${place}${name} ${why}`);
      if (!this.mayUse('read', table, row, name)) {
        if (summed.includes(name) || this.mayUse('read', table, after, name)) refuse(SIGHT_GUARDS.masked);
      }
      if (!given.includes(name)) continue;
      if ([row, after].some((form) => !this.mayUse('update', table, form, name))) refuse('is protected');
      if (isOwner && after[name] !== row[name] && !this.isGranted(table, 'update')) refuse('is the owner');
      if (decideSight.includes(column) && !this.may('read', table, row)) refuse(SIGHT_GUARDS.takeover);
    }
  }

  /** A row's key cannot change while others refer to it. */
  keepReferences(table, row, after, place = '') {
    for (const { table: other, columns, targetColumns } of table.referencedBy) {
      if (agree(row, targetColumns, after)) continue;
      if (!this.data[other.name].some((child) => agree(child, columns, row, targetColumns))) continue;
      for (const code of ['STILL_REFERENCED', 'BROKEN_REFERENCE'])
        this.fail(code, place + other.name, EXCEPTIONS.key);
    }
  }

  insertMany(table, rows, { returning, skipExisting, isUpsert, target = skipExisting, update }) {
    if (this.lacks(table, 'insert', returning && 'read', isUpsert && 'update')) return undefined;
    const unique = indexOf(table, target);
    const written = [];
    // A row may then refer to a later one.
    const refersToItself = table.foreignKeys.some((key) => key.target === table);
    const deferred = [];
    for (const given of isUpsert ? rows : []) {
      const stored = this.data[table.name].find((other) => collide(unique, this.newRow(table, given), other));
      if (stored) this.reach(table, stored);
    }
    for (const [index, given] of rows.entries()) {
      const place = `${table.name} row ${index} `;
      // A caller with a grant has its rows written together, so a later one may fail first.
      if (this.errors.length > 0 && !this.isGranted(table, 'insert')) break;
      const failures = this.errors.length;
      let row = this.newRow(table, given);
      this.judgeInsert(table, row, given, place);
      if (this.errors.length > failures) continue;
      const stored = this.data[table.name].find((other) => collide(unique, row, other));
      if (stored && (skipExisting || isUpsert)) {
        this.exceptions.add(EXCEPTIONS.taken);
        if (skipExisting) continue;
        const changes = update ? Object.fromEntries(update.map((name) => [name, row[name]])) : given;
        row = this.overwrite(table, stored, changes, unique, returning, place);
        if (!row || this.errors.slice(failures).some((error) => error.startsWith(DENIED))) continue;
      } else this.data = { ...this.data, [table.name]: [...this.data[table.name], row] };
      this.constrain(table, row, place);
      if (refersToItself) deferred.push([row, place]);
      else this.checkReferences(table, row, place);
      written.push(returning ? this.returned(table, row, [this.data], place) : row);
    }
    for (const [row, place] of this.errors.length > 0 ? [] : deferred)
      if (this.data[table.name].includes(row)) this.checkReferences(table, row, place);
    return { count: written.length, rows: written };
  }

  upsertMany(table, rows, options) {
    return this.insertMany(table, rows, { ...options, isUpsert: true });
  }

  overwrite(table, stored, given, index, returning, place) {
    const isReached =
      this.may('update', table, stored) &&
      (!returning || this.may('read', table, stored)) &&
      this.seesIndexed(table, index, stored);
    if (!isReached) return this.clash(table, index.columns, place);
    const names = Object.keys(given).filter((name) => !namesOf(index.columns).includes(name));
    const changes = Object.fromEntries(names.map((name) => [name, given[name]]));
    const after = this.computed(table, { ...stored, ...changes });
    this.judgeUpdate(table, stored, after, names, [], place);
    this.keepReferences(table, stored, after, place);
    this.data = this.replaced(table, new Map([[stored, after]]));
    return after;
  }

  /** The rows that an update or a delete reaches. One that reads its rows reaches only readable ones. */
  matching(table, right, where, reads, index) {
    const isReading = reads || !namesKeysOnly(table, where);
    if (this.lacks(table, right, isReading && 'read')) return [];
    if (!this.mayFollow(table, { where })) this.fail(DENIED);
    const { before } = this;
    const rows = this.data[table.name].filter(
      (row) =>
        (!index || (isInIndex(index, row) && before.seesIndexed(table, index, row))) &&
        (!isReading || before.may('read', table, row)) &&
        (!where || matches(isReading && before.view, table, before.masked(table, row), where)) &&
        this.may(right, table, row),
    );
    for (const row of rows) this.reach(table, row);
    return this.errors.length > 0 ? [] : rows;
  }

  update(table, { where, set = {}, increment = {}, decrement = {}, append = {}, returning }, index) {
    const summed = Object.keys({ ...increment, ...decrement, ...append });
    const changes = new Map();
    for (const row of this.matching(table, 'update', where, returning || summed.length > 0, index)) {
      const after = { ...row, ...set };
      for (const name of summed) {
        if (name in append) after[name] = Uint8Array.of(...(row[name] ?? []), ...append[name]);
        else if (row[name] !== null) after[name] = row[name] + (increment[name] ?? -decrement[name]);
      }
      changes.set(row, this.computed(table, after));
      this.judgeUpdate(table, row, after, [...Object.keys(set), ...summed], summed);
      // A policy that reads a sum works it out, so one of values that the caller sees may overflow before a refusal.
      if (summed.every((name) => this.mayUse('read', table, row, name))) this.checkRanges(table, after);
      this.keepReferences(table, row, after);
    }
    const stages = (row) => {
      const others = [...changes].filter(([other]) => other !== row);
      const subsets = [
        others,
        [],
        ...others.flatMap((one) => [[one], others.filter((other) => other !== one)]),
      ];
      return subsets.map((part) =>
        this.replaced(table, new Map([[row, changes.get(row)], ...part]), this.before.data),
      );
    };
    this.data = this.replaced(table, changes);
    // Otherwise a refusal comes first, or an overflow would tell of a hidden value.
    if (!this.errors.some((error) => error.startsWith(DENIED)))
      for (const after of changes.values()) {
        this.constrain(table, after);
        this.checkReferences(table, after);
      }
    const rows = returning && [...changes].map(([row, after]) => this.returned(table, after, stages(row)));
    return { count: changes.size, rows };
  }

  delete(table, { where, behavior, returning }) {
    const rows = this.matching(table, 'delete', where, returning);
    return {
      count: this.remove(table, rows, behavior),
      rows: rows.map((row) => this.before.masked(table, row)),
    };
  }

  remove(root, rows, behavior = 'declared') {
    const actionOf = ({ onDelete }) => {
      if (behavior === 'restrict') return 'restrict';
      return onDelete === 'noAction' && behavior === 'cascade' ? 'cascade' : onDelete;
    };
    const doomed = new Map(rows.map((row) => [row, root]));
    const referrers = [];
    for (const [row, table] of doomed) {
      for (const key of table.referencedBy) {
        for (const child of this.data[key.table.name]) {
          if (!agree(child, key.columns, row, key.targetColumns)) continue;
          this.exceptions.add(EXCEPTIONS.key);
          if (actionOf(key) === 'cascade' && this.may('delete', key.table, child)) {
            if (!doomed.has(child)) this.reach(key.table, child);
            doomed.set(child, key.table);
          } else referrers.push([key, child]);
        }
      }
    }
    const changes = new Map();
    for (const [key, child] of referrers.filter(([, child]) => !doomed.has(child))) {
      const action = actionOf(key);
      const place = `${key.table.name}.${namesOf(key.columns)}`;
      if (action === 'setNull' && this.may('update', key.table, child)) {
        this.reach(key.table, child);
        const nulls = key.columns.filter(({ nullable }) => nullable).map(({ name }) => [name, null]);
        changes.set(child, { ...(changes.get(child) ?? child), ...Object.fromEntries(nulls) });
      } else this.fail(action === 'setNull' || action === 'cascade' ? DENIED : 'STILL_REFERENCED', place);
    }
    this.data = Object.fromEntries(
      Object.entries(this.data).map(([name, stored]) => [
        name,
        stored.filter((row) => !doomed.has(row)).map((row) => changes.get(row) ?? row),
      ]),
    );
    return doomed.size;
  }

  /** The junction's table, and its linking cells for each pair of rows that a request names. */
  pairs(table, name, { where, related }, right) {
    const { columns, target, targetColumns, through } = table.relations.get(name);
    const ends = [
      [table, where, columns, through.sourceColumns],
      [target, related, targetColumns, through.targetColumns],
    ].map(([end, given, keys, heldIn]) => {
      const filter = given === 'all' ? {} : given;
      if (!this.hasRight(end, 'read') || !this.mayFollow(end, { where: filter })) this.fail(DENIED);
      return this.before
        .select(end, { where: filter })
        .map((row) =>
          Object.fromEntries(heldIn.map((column, index) => [column.name, row[keys[index].name]])),
        );
    });
    this.lacks(through.table, right);
    const pairs = ends[0].flatMap((near) => ends[1].map((far) => ({ ...near, ...far })));
    const linking = [...through.sourceColumns, ...through.targetColumns];
    const linksOf = (pair) =>
      this.data[through.table.name].filter(
        (link) => agree(pair, linking, link) && this.may(right, through.table, link),
      );
    return { junction: through.table, pairs: this.errors.length > 0 ? [] : pairs, linksOf };
  }

  connect(table, name, options) {
    const { junction, pairs, linksOf } = this.pairs(table, name, options, 'insert');
    const added = pairs.filter((pair) => linksOf(pair).length === 0);
    if (added.length < pairs.length) this.exceptions.add(EXCEPTIONS.taken);
    const rows = added.map((pair) => this.newRow(junction, pair));
    rows.forEach((row, index) => this.judgeInsert(junction, row, added[index], show(row)));
    this.data = { ...this.data, [junction.name]: [...this.data[junction.name], ...rows] };
    for (const row of rows) this.constrain(junction, row, show(row));
    return { count: rows.length };
  }

  disconnect(table, name, options) {
    const { junction, pairs, linksOf } = this.pairs(table, name, options, 'delete');
    const links = pairs.flatMap(linksOf);
    for (const link of links) this.reach(junction, link);
    return { count: this.remove(junction, links) };
  }
}
