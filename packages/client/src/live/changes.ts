import { bytesToHex } from '@noble/hashes/utils';
import { cursorLiteral, readRows, selectColumns, type CellType, type Request } from '#query';
import { countLiteral, hasCode, invalidQuery, optionsOf, type TableDef } from '#schema';

const DEFAULT_PAGE_SIZE = 1000;

/** Reads one page of a table's feed, and a shorter one if that does not fit a reply. */
export async function changes(
  table: TableDef,
  run: (request: Request) => Promise<unknown>,
  given: unknown,
): Promise<unknown> {
  const { name } = table;
  const options = optionsOf(name, 'changes', given, ['after', 'limit', 'columns']);
  const { after, limit } = options;
  if (limit === 0) invalidQuery(name, 'The limit of a page must be at least 1.');
  const { select, cells: row } = selectColumns(table, 'columns', options.columns);
  const change: CellType[] = [
    { name: 'kind', kind: 'text', nullable: true },
    { name: 'key', many: false, cells: table.primaryKey },
    { name: 'row', many: false, cells: row },
  ];
  const Changes = {
    table: name,
    columns: select,
    after: after === undefined ? after : cursorLiteral(table, after),
    limit: limit === undefined ? limit : countLiteral(name, 'limit', limit),
  };
  try {
    return await run({
      step: { operation: { Changes } },
      writes: false,
      cells: [
        ...change,
        { name: 'next', kind: 'blob', nullable: true },
        { name: 'more', kind: 'boolean', nullable: true },
      ],
      read: ({ rows: [position, ...rows] }) => ({
        changes: readRows(change, rows),
        next: bytesToHex(position?.[3] as Uint8Array),
        more: position?.[4],
      }),
    });
  } catch (error) {
    if (!hasCode(error, 'REPLY_TOO_LARGE') || limit === 1) throw error;
    return changes(table, run, { ...options, limit: Math.ceil(Number(limit ?? DEFAULT_PAGE_SIZE) / 4) });
  }
}
