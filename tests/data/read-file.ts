import { writeFileSync } from 'node:fs';
import { fileRows, writableNames } from '../../packages/transfer/src/import/file-rows.ts';
import { declaredTable } from '../../packages/transfer/src/remote/tables.ts';
import { jsonRow } from '../../packages/transfer/src/values/write-cell.ts';
import { schema } from '../fixtures/data/schema.ts';

/** A table of nullable columns, from their kinds by name. */
export const tableOf = (kinds) => ({
  name: 'things',
  storedName: 'things',
  columns: Object.entries(kinds).map(([name, kind]) => ({
    name,
    storedName: name,
    kind,
    nullable: true,
    hasDefault: false,
    computed: false,
  })),
});

/** The rows that an import makes of a file, as JSON. What it tells the user is added to `notes`. */
export async function read(content, { table = 'people', notes = [], ...options } = {}) {
  writeFileSync('file', content);
  const shape = typeof table === 'string' ? declaredTable(schema, table) : table;
  const dialog = { note: (text) => notes.push(text), progress: () => () => undefined };
  const rows = [];
  for await (const { cells } of fileRows('file', shape, options, dialog))
    rows.push(JSON.parse(jsonRow(writableNames(shape), cells, 'strings')));
  return rows;
}
