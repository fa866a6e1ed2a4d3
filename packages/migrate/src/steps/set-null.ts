import { readTable } from '../catalog/catalog.ts';
import { classOf } from '../compare/keys.ts';
import { missingSetNulls, SET_NULL_PREFIX, staleSetNulls, triggerDefinition } from '../compare/set-null.ts';
import { includesName, quoteName } from '../sql/names.ts';
import type { Draft } from './draft.ts';

/** These go first, since a table or a column that a trigger uses cannot be dropped. A table that is kept keeps its own. */
export function dropStaleSetNulls(draft: Draft, keep: readonly string[]): void {
  const { engine, schema } = draft;
  const isKept = (table: string): boolean =>
    !classOf(schema, table) &&
    (includesName(keep, table) || readTable(engine.sql, table)?.generated === false);
  const stale = staleSetNulls(engine.sql, schema).filter(({ table }) => !isKept(table));
  draft.run(stale.map(({ name }) => `DROP TRIGGER ${quoteName(name)}`));
}

export function createSetNulls(draft: Draft): void {
  for (const setNull of missingSetNulls(draft.engine.sql, draft.schema)) {
    const name = draft.freeName(SET_NULL_PREFIX + [setNull.table, ...setNull.nulled].join('_'));
    draft.run(
      [`CREATE TRIGGER ${quoteName(name)} ${triggerDefinition(setNull)}`],
      'In place of ON DELETE SET NULL, which would set every column of the key.',
    );
  }
}
