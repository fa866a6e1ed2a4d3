import { Format, SqliteError, type SqlValue } from '#engine';
import { quote } from '#schema/sql';
import type { PlanContext } from '../contexts.ts';
import { checkLimit } from '../limits.ts';
import { translateSqliteError } from '../sqlite-errors.ts';

/** A stored table that a statement opens, itself or by an index. The name is undefined if it is none that is known. */
export interface Use {
  readonly name: string | undefined;
  readonly writes: boolean;
  /** It holds part of the full-text index of this name. */
  readonly shadowOf?: string | undefined;
}

/** All that a statement can do, through views and triggers too. */
export interface Footprint {
  readonly writes: boolean;
  readonly uses: readonly Use[];
  readonly functions: ReadonlySet<string>;
}

type Instruction = readonly [
  address: bigint,
  opcode: string,
  p1: bigint,
  p2: bigint,
  p3: bigint,
  p4: string | null,
];

/** Virtual tables that read only their arguments. */
const TABLE_FUNCTIONS = ['json_each', 'json_tree', 'jsonb_each', 'jsonb_tree'];
const SHADOW = /^([^]*)_(?:content|segments|segdir|docsize|stat)$/i;

function programOf({ engine: { values }, schema }: PlanContext, sql: string): Instruction[] {
  try {
    const statement = values.prepare({ sql: `EXPLAIN ${sql}`, params: [] });
    try {
      // Counting costs a small part of what reading does.
      checkLimit('sqlProgramSize', statement.run(Format.None));
      statement.run(Format.Values);
    } finally {
      statement.dispose();
    }
  } catch (error) {
    throw error instanceof SqliteError ? translateSqliteError(error, schema) : error;
  }
  return values.takeRows() as unknown as Instruction[];
}

/** A program gives only the address of a virtual table, so each candidate's own program is read for its address. */
function virtualTables(context: PlanContext, addresses: Set<string>, stored: readonly string[]): Use[] {
  const uses: Use[] = [];
  for (const name of [...stored, ...TABLE_FUNCTIONS]) {
    if (addresses.size === 0) break;
    const opening = programOf(context, `SELECT 1 FROM ${quote(name)}`).find(
      ([, opcode]) => opcode === 'VOpen',
    );
    if (addresses.delete(opening?.[5] ?? '') && stored.includes(name)) uses.push({ name, writes: false });
  }
  return addresses.size > 0 ? [...uses, { name: undefined, writes: false }] : uses;
}

/** Reads the statement's compiled program, which no spelling of the SQL can disguise. */
export function footprintOf(context: PlanContext, sql: string): Footprint {
  let writes = false;
  const pages = new Map<number, boolean>();
  const addresses = new Set<string>();
  const functions = new Set<string>();
  const open = (page: bigint, database: bigint, isWrite: boolean): void => {
    const root = Number(database) === 0 ? Number(page) : -1;
    pages.set(root, isWrite || pages.get(root) === true);
  };
  for (const { 1: opcode, 2: p1, 3: p2, 4: p3, 5: p4 } of programOf(context, sql)) {
    if (opcode === 'OpenRead' || opcode === 'ReopenIdx' || opcode === 'OpenWrite')
      open(p2, p3, opcode === 'OpenWrite');
    else if (opcode === 'Clear') open(p1, p2, true);
    else if (opcode === 'Transaction') writes ||= Number(p2) !== 0;
    else if (opcode === 'VOpen' || opcode === 'VUpdate') addresses.add(p4 ?? '');
    else if (p4 !== null && /^(?:Function|PureFunc|Agg)/.test(opcode)) functions.add(p4.replace(/\(.*/, ''));
  }

  // Virtual tables have no root page.
  const stored: SqlValue[][] = context.engine.sql.query(
    "SELECT rootpage, tbl_name FROM sqlite_schema WHERE type IN ('table', 'index') AND (rootpage = 0 OR rootpage IN (SELECT value FROM json_each(?)))",
    [JSON.stringify([...pages.keys()])],
  );
  const virtual = stored.filter(([page]) => page === 0).map(([, name]) => name as string);
  const uses = [...pages].map(([root, isWrite]): Use => {
    const name = stored.find(([page]) => page === root)?.[1] as string | undefined;
    const prefix = SHADOW.exec(name ?? '')?.[1];
    return { name, writes: isWrite, shadowOf: virtual.find((index) => index === prefix) };
  });
  return { writes, uses: [...uses, ...virtualTables(context, addresses, virtual)], functions };
}
