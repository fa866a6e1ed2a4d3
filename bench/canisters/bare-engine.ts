// The floor: a job's SQL on the linked engine, prepared and with its values in place. Result rows are dropped.
import { canisterBridge } from '../../packages/engine/src/bridge/canister-bridge.ts';
import { createEngine } from '../../packages/engine/src/create-engine.ts';
import { Format, type Param } from '../../packages/engine/src/values/statement.ts';
import type { ValueEngine } from '../../packages/engine/src/values/value-engine.ts';
import type { TableDef } from '../../packages/schema/src/model/definitions.ts';
import type { ScalarLiteral } from '../../packages/schema/src/model/values.ts';
import { JOBS, NEW_ROWS, type FilledTable, type Job, type Span, type Task } from './jobs.ts';
import { schema } from './schema.ts';

function inserting(values: ValueEngine, table: FilledTable, span: Span): () => number {
  const rows: Record<string, unknown>[] = NEW_ROWS[table](span);
  const { columns } = schema.tables.get(table) as TableDef;
  const given = columns.filter(({ name }) => name in (rows[0] ?? {}));
  const timed = columns.filter((column) => column.default?.from === 'now');
  const params = [
    ...given.map((target, cell): Param => ({ from: 'cell', cell, target })),
    ...timed.map((target): Param => ({ from: 'now', target })),
  ];
  const names = [...given, ...timed].map(({ name }) => name).join();
  const repeatable = `(${params.map((_, index) => `?${index + 1}`).join()})`;
  const statement = values.prepare({
    sql: `INSERT INTO ${table} (${names}) VALUES ${repeatable}`,
    params,
    repeatable,
  });
  const cells = rows.map((row) =>
    given.map(({ name, kind }) => ({ kind, value: row[name] }) as ScalarLiteral),
  );
  values.load([{ kind: 'rows', value: cells }]);
  return () => statement.run(Format.None, { rows: { slot: 0, width: given.length } });
}

export function onEngine({ job, span, ending }: Task): () => number {
  const { sql, values } = createEngine(canisterBridge());
  const { sql: texts, inserts, writes, revisitsPages }: Job = JOBS[job];
  const steps = (texts?.(span) ?? []).map((text) => {
    const statement = values.prepare({ sql: text, params: [], revisitsPages });
    return () => statement.run(Format.None);
  });
  if (inserts) steps.push(inserting(values, inserts, span));
  const keeps = ending === undefined || ending === 'commit';
  return () => {
    let count = 0;
    if (writes) sql.begin();
    for (const step of steps) count = step();
    if (!keeps) sql.rollback();
    else if (writes) sql.commit();
    return count;
  };
}
