// Keeps full-text indexes in step with writes that their triggers do not see.
import { Format, type Engine } from '#engine';
import { failure, type TableDef } from '#schema';
import { foldName } from '#schema/sql';
import { ConflictClauses, writesIn } from '../../search/conflict-clauses.ts';
import { repairSql } from '../../search/indexes.ts';
import type { Compiled, Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { triggersFiredBy, type Footprint } from './footprint.ts';

const known = new WeakMap<Engine, ConflictClauses>();

function clausesOf({ context: { engine } }: Planning): ConflictClauses {
  let clauses = known.get(engine);
  if (!clauses) known.set(engine, (clauses = new ConflictClauses(engine.sql)));
  return clauses;
}

export const hasFoldedIndex = (planning: Planning, { storedName }: TableDef): boolean =>
  clausesOf(planning).indexes.some(
    ({ table, isFolded }) => isFolded && foldName(table) === foldName(storedName),
  );

/** Refuses a raw statement that would itself damage an index. */
export function checkSearchIndexes(planning: Planning, sql: string, { uses }: Footprint): void {
  const clauses = clausesOf(planning);
  const writes = clauses.indexes.length > 0 ? writesIn(sql) : [];
  for (const { table, name } of clauses.indexes) {
    if (uses.some((use) => use.name === name && use.writes && !use.inTrigger)) {
      const message = `${name} is the full-text index of ${table}, and follows it. Write to ${table} instead.`;
      throw failure('INVALID_QUERY', message, { table });
    }
    if (writes.some((write) => write.table === foldName(table) && clauses.passesTriggers(write))) {
      throw failure(
        'INVALID_QUERY',
        `REPLACE and UPDATE OR IGNORE would damage the full-text index of ${table}. Write OR ABORT, and use ON CONFLICT DO UPDATE to overwrite rows.`,
        { table },
      );
    }
  }
}

/** A write, followed by the repair of each index that it may damage through a trigger. Most need none. */
export function withSearchRepairs(planning: Planning, write: Compiled, isRaw: boolean): Compiled {
  const clauses = clausesOf(planning);
  if (clauses.indexes.length === 0 || !(isRaw || clauses.areInSchema)) return write;
  const damaged = planning.statements
    .map(({ spec }) => spec.sql)
    .filter((sql) => !sql.startsWith('SELECT') && clauses.damagedBy(sql).length > 0)
    .flatMap((sql) => clauses.damagedBy(sql, triggersFiredBy(planning.context, sql)));
  const repairs = [...new Set(damaged)]
    .flatMap((index) => repairSql(planning.context.engine.sql, index))
    .map((sql) => new Builder(planning).build(sql));
  if (repairs.length === 0) return write;
  return {
    ...write,
    plain: undefined,
    run: (format, context) => {
      const count = write.run(format, context);
      for (const repair of repairs) repair.run(Format.None, context);
      return count;
    },
  };
}
