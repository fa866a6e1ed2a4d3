import { failure, messageOf } from '../errors.ts';
import type { BaseValue, Cell } from '../model/values.ts';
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

export function readRow(types: readonly CellType[], cells: readonly Cell[]): AnyRow {
  const row: AnyRow = {};
  // This loop runs for every cell of every row, in canisters too.
  for (let index = 0, { length } = types; index < length; index++) {
    const type = types[index] as CellType;
    const cell = cells[index];
    if (cell === null) row[type.name] = null;
    else if ('cells' in type) {
      row[type.name] = type.many
        ? readRows(type.cells, cell as Cell[][])
        : readRow(type.cells, cell as Cell[]);
    } else row[type.name] = type.codec === undefined ? cell : decode(type, cell as BaseValue);
  }
  return row;
}

export function readRows(types: readonly CellType[], rows: readonly (readonly Cell[])[]): AnyRow[] {
  return rows.map((cells) => readRow(types, cells));
}

export function readFirst(types: readonly CellType[], rows: readonly (readonly Cell[])[]): AnyRow | null {
  const cells = rows[0];
  return cells === undefined ? null : readRow(types, cells);
}
