import type { ReactNode } from 'react';
import { reach, useDatabase } from '../database.ts';

/** Says what the caller may not do with a table. */
export function Restrictions({ table }: { table: string }): ReactNode {
  const database = useDatabase();
  const rightsWith = (extent: string): string[] =>
    (['read', 'insert', 'update', 'delete'] as const).filter(
      (right) => reach(database, table, right) === extent,
    );
  const [some, none] = [rightsWith('some'), rightsWith('none')];
  return (
    <span className="at-end">
      {some.length > 0 && `Policies decide which rows you may ${new Intl.ListFormat('en').format(some)}. `}
      {none.length > 0 &&
        `You may not ${new Intl.ListFormat('en', { type: 'disjunction' }).format(none)} rows.`}
    </span>
  );
}
