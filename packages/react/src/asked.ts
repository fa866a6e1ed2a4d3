import { fingerprint } from '#client';
import type { CellType, Watchable } from '#query';
import { hasCode } from '#schema';

/** What a render asks `useWatch` to watch. It is empty if that is nothing. */
interface Asked extends Partial<ReturnType<Watchable['watching']>> {
  /** Equal for queries whose rows have the same fields. */
  readonly shape?: string;
  /** Equal for equal queries. */
  readonly key?: string;
  /** Set if a value does not fit its column. It may be a user's, from a form or an address, so it must not end the render. */
  readonly invalid?: Error;
}

const fieldsOf = (cells: readonly CellType[]): unknown[] =>
  cells.map((cell) => [cell.name, 'cells' in cell ? fieldsOf(cell.cells) : [cell.table, cell.kind]]);

export function askedOf(source: unknown, options: unknown): Asked {
  if (!source) return {};
  try {
    const { watch, request } = (source as Watchable).watching(options);
    const fields = fieldsOf(request.cells ?? []);
    return { watch, request, shape: fingerprint(fields), key: fingerprint([request.step, fields]) };
  } catch (error) {
    if (!hasCode(error, 'INVALID_VALUE')) throw error;
    return { invalid: error };
  }
}
