import { failure, messageOf, type BaseValue, type Cell } from '#schema';
import type { CellType, ValueCell } from './request.ts';

export type AnyRow = Record<string, unknown>;

function decode({ table, name, codec }: ValueCell, value: BaseValue): unknown {
  try {
    return codec?.decode(value);
  } catch (cause) {
    const message = `A stored value of ${name} cannot be read: ${messageOf(cause)}`;
    throw failure('INVALID_VALUE', message, { table, column: name }, { cause });
  }
}

function convert(type: CellType, cell: Cell): unknown {
  if (!('cells' in type)) return decode(type, cell as BaseValue);
  return type.many ? readRows(type.cells, cell as Cell[][]) : readFirst(type.cells, [cell as Cell[]]);
}

interface RowReading {
  readonly names: readonly string[];
  /** The cells that need converting, such as JSON text that becomes an object. */
  readonly converted: readonly CellType[];
}

const knownReadings = new WeakMap<readonly CellType[], RowReading>();

function readingOf(types: readonly CellType[]): RowReading {
  const reading = {
    names: types.map(({ name }) => name),
    converted: types.filter((type) => 'cells' in type || type.codec !== undefined),
  };
  knownReadings.set(types, reading);
  return reading;
}

/** Makes the rows in a cheaper way, or else gives undefined. `convert` finishes a cell that is related or has a codec. */
export type RowMaker = (
  types: readonly CellType[],
  rows: readonly (readonly Cell[])[],
  convert: (type: CellType, cell: Cell) => unknown,
) => AnyRow[] | undefined;

let rowMaker: RowMaker | undefined;

/** For a canister, which has a way that a browser may forbid. */
export function useRowMaker(maker: RowMaker): void {
  rowMaker = maker;
}

// These loops run for every cell of every row, in canisters too, where an iterator or a call is costly.
export function readRows(types: readonly CellType[], rows: readonly (readonly Cell[])[]): AnyRow[] {
  const made = rowMaker?.(types, rows, convert);
  if (made) return made;
  const { names, converted } = knownReadings.get(types) ?? readingOf(types);
  const width = names.length;
  const conversions = converted.length;
  const result: AnyRow[] = [];
  for (let at = 0, { length } = rows; at < length; at += 1) {
    const cells = rows[at] as readonly Cell[];
    const row: AnyRow = {};
    for (let index = 0; index < width; index += 1) row[names[index] as string] = cells[index];
    for (let index = 0; index < conversions; index += 1) {
      const type = converted[index] as CellType;
      const cell = row[type.name] as Cell;
      if (cell !== null) row[type.name] = convert(type, cell);
    }
    result[at] = row;
  }
  return result;
}

export function readFirst(types: readonly CellType[], rows: readonly (readonly Cell[])[]): AnyRow | null {
  return readRows(types, rows)[0] ?? null;
}
