import type { Sql } from '#query';
import { failure, type SchemaDef, type Slot, type TableDef } from '#schema';
import { foldName, searchName } from '#schema/sql';
import { onlyStatement, type Compiled, type Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { Prepared } from '../sql/prepared.ts';
import { usesBehind } from './derived-tables.ts';
import { footprintOf, type Footprint, type Use } from './footprint.ts';
import { checkSearchIndexes } from './search-indexes.ts';
import { checkedStatement } from './sql-text.ts';

const denied = (message: string, table?: string): Error => failure('ACCESS_DENIED', message, { table });
const INTERNAL = "Raw SQL cannot reach the database's internal tables, or pragmas.";

/** The one write to SQLite's own tables that can do no harm: keys then go on from the greatest that a table holds. */
const RESETS_COUNTER =
  /^\s*UPDATE\s+sqlite_sequence\s+SET\s+seq\s*=\s*0\s+WHERE\s+name\s*=\s*(?:'(?:[^']|'')*'|\?1?)\s*$/i;

/** These take or give pointers and private formats. */
const isInternalFunction = (name: string): boolean =>
  (name.startsWith('cistern_') && name !== 'cistern_words') || name === 'fts3_tokenizer';
/** These write, or tell of other callers' writes. */
const WRITERS_FUNCTIONS = ['optimize', 'changes', 'total_changes', 'last_insert_rowid'];

/** The class that a stored table, or a full-text index, belongs to. */
export function classOf(schema: SchemaDef, { name = '', shadowOf = name }: Use): TableDef | undefined {
  const stored = foldName(shadowOf);
  const tables = [...schema.tables.values()];
  return (
    tables.find((table) => foldName(table.storedName) === stored) ??
    tables.find(
      (table) => table.searchColumns.length > 0 && foldName(searchName(table.storedName)) === stored,
    )
  );
}

const isInternal = (schema: SchemaDef, use: Use): boolean =>
  use.name === undefined || (/^(?:_|sqlite_)/i.test(use.name) && classOf(schema, use) === undefined);
const noSuchTable = ({ name = '' }: Use): Error =>
  failure('UNKNOWN_TABLE', `There is no table ${name}.`, { table: name });

function checkFunctions({ functions }: Footprint, closed: readonly string[]): void {
  const name = [...functions].find((used) => isInternalFunction(used) || closed.includes(used));
  if (name !== undefined) throw denied(`Raw SQL cannot call ${name}() here.`);
}

/** A virtual table is as closed as the tables whose content it shows. */
function checkTablesBehind({ context, rights }: Planning, use: Use): void {
  for (const source of usesBehind(context, use)) {
    if (isInternal(context.schema, source)) throw denied(INTERNAL);
    const table = classOf(context.schema, source);
    if (table && !rights.sees(table)) throw noSuchTable(use);
  }
}

function bound(planning: Planning, sql: string, params: readonly Slot[]): Prepared {
  const builder = new Builder(planning);
  for (const slot of params) builder.value(slot);
  return builder.build(sql);
}

/** Row rules cannot be laid over SQL, so it takes a grant on every table that it touches. */
export function compileSqlQuery(planning: Planning, { sql: text, params }: Sql<Slot>): Compiled {
  const { rights, context } = planning;
  const tables = [...context.schema.tables.values()];
  if (
    !rights.holds(
      'any grant to read',
      (access) => access.isGrantedOnAll('read') || tables.some((table) => access.isGranted(table, 'read')),
    )
  ) {
    throw denied('Raw SQL needs a grant to read. The rights that policies give are not enough.');
  }
  const sql = checkedStatement(text, 'read', params.length);
  const footprint = footprintOf(context, sql);
  if (footprint.writes)
    throw failure('INVALID_QUERY', 'This statement writes. An operator can send it to sql_execute.');
  checkFunctions(footprint, WRITERS_FUNCTIONS);
  for (const use of footprint.uses) {
    if (isInternal(context.schema, use)) throw denied(INTERNAL);
    const table = classOf(context.schema, use);
    if (table && !rights.sees(table)) throw noSuchTable(use);
    checkTablesBehind(planning, use);
    const name = table?.name ?? use.name;
    const mayRead = table
      ? rights.isGranted(table, 'read')
      : rights.holds('grant read', (access) => access.isGrantedOnAll('read'));
    if (!mayRead) {
      throw denied(`The statement reads ${name ?? ''}, on which the caller has no grant to read.`, name);
    }
  }
  return onlyStatement(bound(planning, sql, params));
}

export function compileSqlExecute(planning: Planning, { sql: text, params }: Sql<Slot>): Compiled {
  const { rights, context } = planning;
  if (!rights.holds('operate', (access) => access.canOperate))
    throw denied('Writing by raw SQL needs the right to operate.');
  const sql = checkedStatement(text, 'write', params.length);
  const footprint = footprintOf(context, sql);
  checkFunctions(footprint, []);
  // SQLite opens some tables by itself: one for AUTOINCREMENT, and others to check foreign keys.
  const lowered = sql.toLowerCase();
  const isNamed = ({ name = '' }: Use): boolean =>
    name
      .toLowerCase()
      .split(/['"`]/)
      .every((part) => lowered.includes(part));
  for (const use of footprint.uses) {
    if (
      use.name === 'sqlite_sequence'
        ? isNamed(use) && !RESETS_COUNTER.test(sql)
        : isInternal(context.schema, use)
    )
      throw denied(INTERNAL);
    if (use.shadowOf !== undefined && use.writes) throw denied(INTERNAL);
    const table = classOf(context.schema, use);
    if (table && !rights.sees(table) && (isNamed(use) || !footprint.writes)) throw noSuchTable(use);
    if (!use.inTrigger) checkTablesBehind(planning, use);
  }
  checkSearchIndexes(planning, sql, footprint);
  context.log?.checkRawWrite(sql);
  const main = bound(planning, sql, params);
  return {
    main,
    run: (format, run) => {
      if (!run.inTransaction) return main.run(format, run);
      // Which rows it changes is unknown, so a commit could not tell whether it overwrites another's change.
      throw failure(
        'INVALID_QUERY',
        'Raw SQL cannot write inside a transaction. Use typed operations there, or a batch.',
      );
    },
  };
}
