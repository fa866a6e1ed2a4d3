// A nested insert: parents first, then the rows themselves, then each relation's rows in the order of the class.
import { deniedUnless, insert, reaches, refuseIf } from './operations.ts';
import { TABLES } from './tables.ts';

const inserted = (run, table, rows) => (rows.length > 0 ? insert(run, { table, rows }).rows : []);

const ownValues = (table, row) =>
  Object.fromEntries(Object.entries(row).filter(([name]) => TABLES[table].columns.includes(name)));

function link(run, given, notes) {
  const linksBy = (way) =>
    given.flatMap(({ tags }, at) =>
      (tags?.[way] ?? []).map(({ name }) => ({ note_id: notes[at].id, tag_name: name })),
    );
  inserted(
    run,
    'tags',
    linksBy('create').map(({ tag_name }) => ({ name: tag_name })),
  );
  inserted(run, 'note_tags', linksBy('create'));
  for (const { tag_name } of linksBy('connect')) {
    const tag = run.data.get('tags', tag_name);
    refuseIf([!tag && run.meet({ missing: tag_name }, 'BROKEN_REFERENCE')]);
    run.use('tags', [tag]);
  }
  inserted(run, 'note_tags', linksBy('connect'));
}

export function nest(run, { table, rows: given, returning }) {
  const { parents = {}, children = {} } = TABLES[table];
  const own = given.map((row) => ownValues(table, row));
  for (const [name, [parent, column]] of Object.entries(parents)) {
    const stored = inserted(
      run,
      parent,
      given.flatMap((row) => row[name] ?? []),
    );
    stored.forEach(({ id }, at) => (own[at][column] = id));
  }
  const rows = inserted(run, table, own);
  for (const [child, column] of Object.entries(children)) {
    const filled = given.flatMap((row, at) =>
      (row[child] ?? []).map((values) => ({ ...values, [column]: rows[at].id })),
    );
    inserted(run, child, filled);
  }
  link(run, given, rows);
  if (returning) refuseIf(rows.map((row) => deniedUnless(run, reaches(run, table, 'read', row))));
  return { count: rows.length, rows };
}
