import { LineError } from '../parsed-row.ts';
import { JsonScanner } from './json-scanner.ts';

export interface JsonObject {
  readonly line: number;
  readonly text: string;
}

export const notAnObject = (line: number): Error =>
  new LineError(line, 'a row must be a JSON object, in an array or on a line of its own.');

/** The objects of the array whose opening bracket was the scanner's last mark. */
export function* objectsOfArray(scanner: JsonScanner): Generator<JsonObject> {
  for (;;) {
    const { kind, line, bareLine } = scanner.next();
    if (bareLine !== undefined) throw notAnObject(bareLine);
    if (kind === ']') return;
    if (kind === 'end') throw new LineError(line, 'the array is never closed. Is the file cut short?');
    if (kind !== '{') throw notAnObject(line);
    yield { line, text: scanner.restOfObject() };
  }
}

/** Cuts an array of objects, or JSON Lines, into its objects, so that a parser needs to hold only one at a time. */
export function* jsonObjects(pieces: Iterable<string>): Generator<JsonObject> {
  using scanner = new JsonScanner(pieces);
  for (;;) {
    const { kind, line, bareLine } = scanner.next();
    if (bareLine !== undefined) throw notAnObject(bareLine);
    if (kind === 'end') return;
    if (kind === '[') yield* objectsOfArray(scanner);
    else if (kind === '{') yield { line, text: scanner.restOfObject() };
    else throw notAnObject(line);
  }
}
