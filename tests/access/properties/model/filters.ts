// Filters and orders over plain rows. `data` holds each table's rows under its name.
import { caller } from 'cistern-db';

/** Equal values have equal texts, whatever the order of their keys. */
export function show(value) {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(show)}]`;
  if (value instanceof Date) return `@${value.getTime()}`;
  if (value._isPrincipal) return `#${value.toUint8Array().subarray(0, 4)}`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${key}:${show(value[key])}`)}}`;
}

export const namesOf = (columns) => columns.map(({ name }) => name);

/** What `caller` is for the anonymous principal, who owns nothing. */
export const NOBODY = Symbol('nobody');

export function compare({ kind }, a, b) {
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  if (kind === 'principal') return a === b ? 0 : Buffer.compare(a.toUint8Array(), b.toUint8Array());
  if (kind === 'blob') return Buffer.compare(a, b);
  if (kind === 'decimal') return Math.sign(a - b);
  if (kind === 'json') return Number(show(a) !== show(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Whether two rows agree in these columns. NULL agrees with nothing. */
export const agree = (row, columns, other, otherColumns = columns) =>
  columns.every(
    (column, index) =>
      row[column.name] !== null && compare(column, row[column.name], other[otherColumns[index].name]) === 0,
  );

/** Whether a row meets an index's `where`, which here is always `column IS NULL`. */
export const isInIndex = ({ where }, row) => where === undefined || row[where.split(' ')[0]] === null;

const folded = (value) => (Array.isArray(value) ? value.map(folded) : (value?.toLowerCase?.() ?? value));

/** Whether two rows have the same place in an index. */
export function collide(index, row, other) {
  const form = (each) =>
    index.ignoreCase ? Object.fromEntries(index.columns.map(({ name }) => [name, folded(each[name])])) : each;
  return isInIndex(index, row) && isInIndex(index, other) && agree(form(row), index.columns, form(other));
}

export function hasWords(table, row, search) {
  const { text = search, prefix } = search;
  const words = table.searchColumns.flatMap(({ name }) => row[name]?.split(' ') ?? []);
  return text
    .split(' ')
    .every((sought) => words.some((word) => (prefix ? word.startsWith(sought) : word === sought)));
}

export function relatedRows(data, { columns, target, targetColumns, through }, row) {
  if (!through) return data[target.name].filter((other) => agree(row, columns, other, targetColumns));
  const links = data[through.table.name].filter((link) => agree(row, columns, link, through.sourceColumns));
  return data[target.name].filter((other) =>
    links.some((link) => agree(link, through.targetColumns, other, targetColumns)),
  );
}

function passes(column, value, operator, operand, who) {
  const equals = (given) => {
    const sought = given === caller ? who : given;
    return sought !== NOBODY && compare(column, value, sought) === 0;
  };
  if (operator === 'eq' || operator === 'ne') return equals(operand) === (operator === 'eq');
  if (operator === 'in' || operator === 'notIn') return operand.some(equals) === (operator === 'in');
  if (operator === 'isNull') return (value === null) === operand;
  if (value === null) return false;
  if (operator === 'hasKey') return operand in value;
  if (column.kind === 'json') return Object.entries(operand).every(([key, part]) => value[key] === part);
  if (operator === 'like') return new RegExp(`^${operand.replaceAll('%', '.*')}$`).test(value);
  const method = { contains: 'includes', startsWith: 'startsWith', endsWith: 'endsWith' }[operator];
  const textOf = (given) => (column.kind === 'blob' ? Buffer.from(given).toString('latin1') : given);
  if (method) return textOf(value)[method](textOf(operand));
  const order = compare(column, value, operand);
  return { gt: order > 0, gte: order >= 0, lt: order < 0, lte: order <= 0 }[operator];
}

function meets(column, value, given, who) {
  if (given?.constructor !== Object) return passes(column, value, 'eq', given, who);
  const { path, ignoreCase, ...tests } = given;
  const form = ignoreCase ? folded : (same) => same;
  return Object.entries(tests).every(([operator, operand]) =>
    path === undefined
      ? passes(column, form(value), operator, form(operand), who)
      : passes({}, value?.[path] ?? null, operator, operand, who),
  );
}

/** `who` is the principal that `caller` stands for. */
export function matches(data, table, row, where = {}, who) {
  const holds = (part) => matches(data, table, row, part, who);
  return Object.entries(where).every(([key, given]) => {
    if (key === 'and') return given.every(holds);
    if (key === 'or') return given.some(holds);
    if (key === 'not') return !holds(given);
    if (key === 'search') return hasWords(table, row, given);
    const relation = table.relations.get(key);
    if (!relation) return meets(table.column.get(key), row[key], given, who);
    const others = relatedRows(data, relation, row);
    const [[quantifier, inner]] = Object.entries(quantified(relation, given));
    const test = (other) => matches(data, relation.target, other, inner, who);
    return quantifier === 'every' ? others.every(test) : others.some(test) === (quantifier === 'some');
  });
}

const quantified = ({ many }, given) => (many ? given : given === null ? { none: {} } : { some: given });

/** Every column that a filter reads, the keys of its relations included. */
export function columnsRead(table, where = {}) {
  return Object.entries(where).flatMap(([key, given]) => {
    if (['and', 'or', 'not'].includes(key)) return [given].flat().flatMap((part) => columnsRead(table, part));
    if (key === 'search') return table.searchColumns;
    const relation = table.relations.get(key);
    if (!relation) return [table.column.get(key)];
    const [inner] = Object.values(quantified(relation, given));
    return [...keysOf(relation), ...columnsRead(relation.target, inner)];
  });
}

export const keysOf = ({ columns, targetColumns, through }) => [
  ...columns,
  ...targetColumns,
  ...(through ? [...through.sourceColumns, ...through.targetColumns] : []),
];

/** Ties are broken by the key, in the direction of the last column. */
export function sorted(table, rows, orderBy = []) {
  const terms = orderBy.flatMap(Object.entries);
  const last = terms.at(-1)?.[1] ?? 'asc';
  terms.push(...table.primaryKey.map(({ name }) => [name, last]));
  const order = (a, b, [name, direction]) =>
    compare(table.column.get(name), a[name], b[name]) * (direction === 'asc' ? 1 : -1);
  return rows.toSorted((a, b) => terms.reduce((found, term) => found || order(a, b, term), 0));
}
