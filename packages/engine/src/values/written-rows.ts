// A quick way to the kernel for the rows of a long insert: each value is checked and written as payload text in one
// step. It takes only rows that are right. For any others it gives up, and the usual way finds and words the mistake.
import { isOptionalOnInsert, storedLiteral, KINDS, type ColumnDef } from '#schema';
import { addLiteral, type Payload, type WrittenRows } from './payload.ts';
import { KIND_CODES } from './type-code.ts';

interface Place {
  readonly column: ColumnDef;
  readonly index: number;
  /** 1 if every row must have it. */
  readonly required: number;
  readonly isPlainText: boolean;
  /** The range of a plain integer column, as far as 32 bits go. It is empty for any other. */
  readonly least: number;
  readonly most: number;
  /** What comes before an integer. */
  readonly prefix: string;
}

/** What comes before a text of this many UTF-16 units, which then needs no escapes. */
const textHead = (length: number): string => `${KIND_CODES.text},#${length},`;
let shortTextHeads: readonly string[] | undefined;

function placeOf(column: ColumnDef, index: number): Place {
  const { kind, codec } = column;
  const [least, most = 2 ** 31] = (codec ? undefined : KINDS[kind].range) ?? [1, 0];
  return {
    column,
    index,
    required: isOptionalOnInsert(column) ? 0 : 1,
    isPlainText: kind === 'text' && !codec,
    least: Math.max(Number(least), -(2 ** 31)),
    most: Math.min(Number(most), 2 ** 31 - 1),
    prefix: `${KIND_CODES[kind]},`,
  };
}

/** Each row gets a cell for each of `columns`. */
export function writeRows(columns: readonly ColumnDef[], rows: readonly unknown[]): WrittenRows | undefined {
  const places = Object.create(null) as Record<string, Place | undefined>;
  let required = 0;
  columns.forEach((column, index) => (required += (places[column.name] = placeOf(column, index)).required));
  const textHeads = (shortTextHeads ??= Array.from({ length: 64 }, (_, length) => textHead(length)));
  const { isArray } = Array;
  const { length } = rows;
  const stride = columns.length + 1;
  const width = String(columns.length);
  const parts = new Array<string>(length * stride).fill(String(KIND_CODES.absent));

  // In a canister each call, iterator and `++` in here would cost as much as the work itself.
  for (let at = 0, start = 0; at < length; at += 1, start += stride) {
    const row = rows[at] as Record<string, unknown> | null;
    if (typeof row !== 'object' || row === null || isArray(row)) return undefined;
    parts[start] = width;
    let missing = required;
    for (const name in row) {
      const value = row[name];
      if (value === undefined) continue;
      const place = places[name];
      if (place === undefined) return undefined;
      let cell: string | undefined;
      if (place.isPlainText && typeof value === 'string')
        cell = (textHeads[value.length] ?? textHead(value.length)) + value;
      else if (
        typeof value === 'number' &&
        (value | 0) === value &&
        value >= place.least &&
        value <= place.most
      )
        // eslint-disable-next-line @typescript-eslint/restrict-plus-operands -- In QuickJS a template costs a call more, for each value.
        cell = place.prefix + value;
      else if ((cell = otherCell(place.column, value)) === undefined) return undefined;
      parts[start + 1 + place.index] = cell;
      missing -= place.required;
    }
    if (missing !== 0) return undefined;
  }
  // A comma parts any two texts, so no two lone surrogates can pass as a pair.
  const written = KINDS.text.accept(`${length},${parts.join()}`);
  return written === undefined ? undefined : { kind: 'rows', value: [], written };
}

/** Bytes travel beside the text, in the order of the columns, which a row's own order need not be. */
function otherCell(column: ColumnDef, value: unknown): string | undefined {
  const payload: Payload = [];
  try {
    addLiteral(payload, storedLiteral(column, value));
  } catch {
    return undefined;
  }
  return payload.attached ? undefined : JSON.stringify(payload).slice(1, -1);
}
