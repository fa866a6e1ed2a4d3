// What a TypeScript canister does without Cistern: sql.js's asm.js build on the heap, and Azle's own Candid.
import { IDL, init, query, update } from 'azle';
import type { Database, InitSqlJsStatic, SqlValue } from 'sql.js';
import { JOBS, type Job, type JobName } from './jobs.ts';
import { JOB_ARGUMENTS, NEW_ROW, RESULT_ROW } from './sql-js-types.ts';
import { CREATE_INDEXES, CREATE_TABLES } from './tables.ts';

type Row = Record<string, SqlValue>;

let db: Database;

function insertRows(table: string, rows: Row[]): number {
  const names = Object.keys(rows[0] ?? {});
  const statement = db.prepare(
    `INSERT INTO ${table} (${names.join()}) VALUES (${names.map(() => '?').join()})`,
  );
  if (rows.length > 1) db.run('BEGIN');
  for (const row of rows) statement.run(names.map((name) => row[name] ?? null));
  if (rows.length > 1) db.run('COMMIT');
  statement.free();
  return rows.length;
}

function runSql(sql: string): Row[] {
  const statement = db.prepare(sql);
  const rows: Row[] = [];
  while (statement.step()) rows.push(statement.getAsObject());
  statement.free();
  return rows;
}

function runJob(job: Job, first: number, last: number, customers: number, rollBack: boolean): Row[] | number {
  if (rollBack) db.run('BEGIN');
  const rows = job.sql?.({ first, last, customers }).map(runSql).at(-1) ?? [];
  if (rollBack) db.run('ROLLBACK');
  return job.writes ? rows.length || db.getRowsModified() : rows;
}

/** Azle's decorators, applied by hand to a method for each job. */
function addJobMethods(_class: unknown, context: ClassMethodDecoratorContext): void {
  for (const [name, job] of Object.entries(JOBS) as [JobName, Job][]) {
    const table = job.inserts;
    const row = RESULT_ROW[name];
    const named = { ...context, name };
    if (table)
      update([IDL.Vec(NEW_ROW[table])], IDL.Nat32)((rows) => insertRows(table, rows as Row[]), named);
    else {
      const decorator = row ? query(JOB_ARGUMENTS, IDL.Vec(row)) : update(JOB_ARGUMENTS, IDL.Nat32);
      decorator((...args) => runJob(job, ...(args as [number, number, number, boolean])), named);
    }
  }
}

export const canisterOf = (initSqlJs: InitSqlJsStatic): unknown =>
  class {
    @init([])
    async init(): Promise<void> {
      db = new (await initSqlJs()).Database();
      db.run(`PRAGMA foreign_keys = ON; ${CREATE_TABLES}`);
    }

    @addJobMethods
    @update([])
    create_indexes(): void {
      db.run(CREATE_INDEXES);
    }
  };
