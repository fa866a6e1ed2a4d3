// Rows that lie inside an object, as an API answers: { "count": 2, "data": [...] }.
import { parse } from 'jsonc-parser';
import type { TableShape } from '../../remote/tables.ts';
import { ColumnNames } from '../column-names.ts';
import { LineError } from '../parsed-row.ts';
import { notAnObject, objectsOfArray, type JsonObject } from './json-objects.ts';
import { JsonScanner } from './json-scanner.ts';

/** A key, and the keys that lead to it. With `isArray`, the scanner stands inside its value, which the caller must read. */
interface Member {
  readonly keys: readonly string[];
  readonly isArray: boolean;
}

const cutShort = (line: number): Error =>
  new LineError(line, 'the object that starts here is never closed. Is the file cut short?');

/** The members of the object that has just been opened, and of the objects within it. */
function* membersOf(scanner: JsonScanner, line: number): Generator<Member> {
  const outer: string[] = [];
  let key: string | undefined;
  for (;;) {
    const { kind, text, bareLine } = scanner.next();
    if (kind === 'end') throw cutShort(line);
    if (kind === '"') {
      // A string before a colon is a key, and the mark after it shows which it was.
      if (key !== undefined && bareLine !== undefined) yield { keys: [...outer, key], isArray: false };
      key = parse(text) as string;
      continue;
    }
    if (key !== undefined && bareLine !== undefined) yield { keys: [...outer, key], isArray: kind === '[' };
    else if (kind !== '}') throw new LineError(line, 'this is not JSON: a value has no key.');
    if (kind === '{') outer.push(key ?? '');
    if (kind === '}' && outer.pop() === undefined) return;
    key = undefined;
  }
}

/** Reads to the end of an array, and returns the keys of its first object. */
function passArray(scanner: JsonScanner, line: number): string[] | 'empty' {
  let keys: string[] | undefined;
  for (let [depth, marks] = [1, 0]; ; marks++) {
    const { kind, bareLine } = scanner.next();
    if (kind === 'end') throw cutShort(line);
    if (kind === '{') {
      const text = scanner.restOfObject();
      if (depth === 1) keys ??= Object.keys(parse(text) as object);
    }
    depth += kind === '[' ? 1 : kind === ']' ? -1 : 0;
    if (depth === 0) return marks === 0 && bareLine === undefined ? 'empty' : (keys ?? []);
  }
}

/**
 * Where the rows are, if the file's first object is a wrapper: it names no column itself, and holds an array of objects
 * that do. Of several such arrays, the rows are in the one that is named after the table.
 */
export function findRows(pieces: Iterable<string>, table: TableShape): string | undefined {
  const columns = new ColumnNames(table);
  using scanner = new JsonScanner(pieces);
  const { kind, line } = scanner.next();
  if (kind !== '{') return undefined;
  const isTable = (key = ''): boolean =>
    [table.name, table.storedName].some((name) => name.toLowerCase() === key.toLowerCase());
  const [withRows, named, empty]: [string[], string[], string[]] = [[], [], []];
  let arrays = 0;
  for (const { keys, isArray } of membersOf(scanner, line)) {
    if (keys.length === 1 && columns.find(keys[0] ?? '') !== undefined) return undefined;
    if (!isArray) continue;
    arrays++;
    const first = passArray(scanner, line);
    if (first !== 'empty' && first.every((key) => columns.find(key) === undefined)) continue;
    (first === 'empty' ? empty : withRows).push(keys.join('.'));
    if (isTable(keys.at(-1))) named.push(keys.join('.'));
  }
  const found = named.length > 0 ? named : withRows;
  if (found.length <= 1) return found[0] ?? (arrays === 1 ? empty[0] : undefined);
  const choices = found.slice(0, 5).map((path) => `--rows-at ${path}`);
  throw new LineError(line, `several arrays could hold the rows. Say which with ${choices.join(' or ')}.`);
}

/** The objects of the array at `path`, in each wrapper of the file: there may be one for each page of an answer. */
export function* wrappedObjects(pieces: Iterable<string>, path: string): Generator<JsonObject> {
  using scanner = new JsonScanner(pieces);
  for (;;) {
    const { kind, line, bareLine } = scanner.next();
    if (bareLine !== undefined) throw notAnObject(bareLine);
    if (kind === 'end') return;
    let isFound = false;
    for (const { keys, isArray } of kind === '{' ? membersOf(scanner, line) : []) {
      if (!isArray) continue;
      const holdsRows = keys.join('.') === path;
      isFound ||= holdsRows;
      if (holdsRows) yield* objectsOfArray(scanner);
      else passArray(scanner, line);
    }
    if (!isFound) throw new LineError(line, `what starts here has no array at ${path}.`);
  }
}
