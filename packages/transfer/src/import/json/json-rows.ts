import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { messageOf } from '#schema';
import type { ColumnShape, TableShape } from '../../remote/tables.ts';
import { ColumnNames } from '../column-names.ts';
import {
  countLines,
  LineError,
  shown,
  type ParsedCell,
  type ParsedFile,
  type ParsedRow,
  type ReadOptions,
} from '../parsed-row.ts';
import { textOf } from '../text-file.ts';
import { extendedValue, isObjectId } from './extended-json.ts';
import { jsonObjects, type JsonObject } from './json-objects.ts';
import { findRows, wrappedObjects } from './wrapped-rows.ts';

/** An array of objects, one object after another, or an object with such an array inside. */
export function parseJson(path: string, table: TableShape, options: ReadOptions): ParsedFile {
  const text = (): Iterable<string> => textOf(path, options.encoding);
  const rowsAt = options.rowsAt ?? findRows(text(), table);
  const columns = new ColumnNames(table);
  return {
    notes: rowsAt === options.rowsAt ? [] : [`Reading the rows in "${rowsAt ?? ''}".`],
    pointIsUsual: true,
    *rows() {
      for (const object of rowsAt === undefined ? jsonObjects(text()) : wrappedObjects(text(), rowsAt))
        yield rowOf(object, table, columns, options);
    },
  };
}

/** JSON.parse would round a number, so each value is taken from its place in the text. */
function propertiesOf({ line, text }: JsonObject): [name: Node, value: Node][] {
  const errors: ParseError[] = [];
  const object = parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (!error) return (object?.children ?? []).map(({ children }) => children as [Node, Node]);
  const problem = printParseErrorCode(error.error)
    .replace(/\B(?=[A-Z])/g, ' ')
    .toLowerCase();
  throw new LineError(line + countLines(text.slice(0, error.offset)), `this is not JSON: ${problem}.`);
}

function rowOf(
  object: JsonObject,
  table: TableShape,
  columns: ColumnNames,
  { skipUnknown }: ReadOptions,
): ParsedRow {
  const { line } = object;
  const properties = propertiesOf(object);
  const names = properties.map(([name]) => name.value as string);
  if (!skipUnknown) refuseInnerRows(properties, columns, line);
  const places = columns.resolve(names, line, () => skipUnknown === true);
  if (names.length > 0 && places.every((place) => place === undefined)) {
    throw new LineError(line, `the object names no column. ${columns.describe()}`);
  }
  const fields: ParsedCell[] = [];
  properties.forEach(([, value], index) => {
    const place = places[index];
    const column = table.columns[place ?? -1];
    if (place === undefined || column === undefined) return;
    // MongoDB's _id passes for the column id, which is often a counter that the database is to fill.
    const isForeignId =
      names[index] === '_id' && isObjectId(value) && !/^(?:text|blob|json)$/.test(column.kind);
    if (!(skipUnknown && isForeignId)) fields[place] = fieldOf(value, object, column);
  });
  return { line, fields };
}

/** An object that names a column is a row, but one with more rows inside may be meant as their wrapper. */
function refuseInnerRows(properties: readonly [Node, Node][], columns: ColumnNames, line: number): void {
  for (const [{ value }, { type, children }] of properties) {
    const name = value as string;
    if (type !== 'array' || children?.[0]?.type !== 'object' || columns.find(name) !== undefined) continue;
    throw new LineError(
      line,
      `"${name}" is no column. ${columns.describe()} If it holds the rows, pass --rows-at ${name}. To leave it out, pass --skip-unknown.`,
    );
  }
}

function fieldOf(node: Node, { line, text }: JsonObject, column: ColumnShape): ParsedCell {
  const { type, offset, length } = node;
  if (type === 'null') return 'null';
  if (type === 'string') return { text: node.value as string };
  const source = text.slice(offset, offset + length);
  if (type === 'number' || type === 'boolean') return { text: source, isNumber: type === 'number' };
  if (column.kind === 'json') return { text: withoutLayout(source) };
  try {
    const value = type === 'object' ? extendedValue(node, column) : undefined;
    if (value !== undefined) return value;
  } catch (cause) {
    throw new LineError(line, `${column.name}: ${shown(withoutLayout(source))} ${messageOf(cause)}.`, {
      cause,
    });
  }
  throw new LineError(line, `${column.name} holds ${column.kind}, and is given an ${type}.`);
}

/** The line breaks of a file that is laid out for reading are no part of its values. */
const withoutLayout = (source: string): string =>
  /[\r\n]/.test(source)
    ? source.replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[^]*?\*\/|,(?=\s*[\]}])|\s/g, '$1')
    : source;
