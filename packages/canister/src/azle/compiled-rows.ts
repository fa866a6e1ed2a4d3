// QuickJS makes an object from a literal for a third of what it costs to set the same properties by their names.
import type { CellType, RowMaker } from '#query';

/** For fewer rows, compiling costs more than it saves. */
const FEWEST_ROWS = 48;

const makers = new WeakMap<readonly CellType[], RowMaker>();

export const compiledRows: RowMaker = (types, rows, convert) =>
  rows.length < FEWEST_ROWS ? undefined : (makers.get(types) ?? compile(types))(types, rows, convert);

/** Nothing enters the function's text but numbers, and names as JSON strings. */
function compile(types: readonly CellType[]): RowMaker {
  const fields = types.map((type, index) => {
    const cell = `cells[${index}]`;
    const isConverted = 'cells' in type || type.codec !== undefined;
    const value = isConverted ? `${cell} === null ? null : convert(types[${index}], ${cell})` : cell;
    return `${JSON.stringify(type.name)}: ${value}`;
  });
  const body = `for (var made = [], at = 0, count = rows.length; at < count; at++) {
    var cells = rows[at];
    made[at] = { ${fields.join()} };
  } return made;`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The text is made just above.
  const maker = new Function('types', 'rows', 'convert', body) as RowMaker;
  makers.set(types, maker);
  return maker;
}
