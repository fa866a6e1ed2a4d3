import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import type { ColumnShape, TableShape } from '../remote/tables.ts';
import { ColumnNames } from './column-names.ts';
import { jsonObjects } from './json-objects.ts';
import { countLines, LineError, type ParsedCell, type ParsedRow, type ReadOptions } from './parsed-row.ts';

/** JSON.parse would round a number, so each value is taken from its place in the text. */
export function* jsonRows(
  pieces: Iterable<string>,
  table: TableShape,
  options: ReadOptions,
): Generator<ParsedRow> {
  const columns = new ColumnNames(table);
  for (const { line, text } of jsonObjects(pieces)) {
    const errors: ParseError[] = [];
    const object = parseTree(text, errors, { allowTrailingComma: true });
    const [error] = errors;
    if (error) {
      const problem = printParseErrorCode(error.error)
        .replace(/\B(?=[A-Z])/g, ' ')
        .toLowerCase();
      throw new LineError(line + countLines(text.slice(0, error.offset)), `this is not JSON: ${problem}.`);
    }
    const properties = (object?.children ?? []).map(({ children }) => children as [Node, Node]);
    const names = properties.map(([name]) => name.value as string);
    const places = columns.resolve(names, line, () => options.skipUnknown === true);
    if (names.length > 0 && places.every((place) => place === undefined)) {
      throw new LineError(line, `the object names no column. ${columns.describe()}`);
    }
    const fields: ParsedCell[] = [];
    properties.forEach(([, value], index) => {
      const place = places[index];
      if (place !== undefined)
        fields[place] = fieldOf(value, text, table.columns[place] as ColumnShape, line);
    });
    yield { line, fields, pointIsUsual: true };
  }
}

function fieldOf(
  { type, value, offset, length }: Node,
  text: string,
  column: ColumnShape,
  line: number,
): ParsedCell {
  if (type === 'null') return 'null';
  if (type === 'string') return { text: value as string };
  const source = text.slice(offset, offset + length);
  if (type === 'number' || type === 'boolean') return { text: source, isNumber: type === 'number' };
  if (column.kind !== 'json')
    throw new LineError(line, `${column.name} holds ${column.kind}, and is given an ${type}.`);
  // The line breaks of a file that is laid out for reading are no part of its values.
  return {
    text: /[\r\n]/.test(source)
      ? source.replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[^]*?\*\/|,(?=\s*[\]}])|\s/g, '$1')
      : source,
  };
}
