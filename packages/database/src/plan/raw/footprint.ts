import { Format, SqliteError, type Output, type SqlValue } from '#engine';
import { quote } from '#schema/sql';
import { LOG_TRIGGER_PREFIX } from '../../internal-tables.ts';
import type { PlanContext } from '../contexts.ts';
import { checkLimit } from '../limits.ts';
import { translateSqliteError } from '../sqlite-errors.ts';

/** A stored table that a statement opens, itself or by an index. The name is undefined if it is none that is known. */
export interface Use {
  readonly name: string | undefined;
  readonly writes: boolean;
  /** A trigger or a foreign key's action opens it, and not the statement itself. */
  readonly inTrigger: boolean;
  readonly isVirtual?: boolean;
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
  p4: Uint8Array | null,
];

/** `p4` is read as bytes, since for a blob literal it holds the blob's, which need not be UTF-8. */
const INSTRUCTION: readonly Output[] = (['int64', 'text', 'int64', 'int64', 'int64', 'blob'] as const).map(
  (kind, index) => ({ name: String(index), type: { kind }, nullable: true }),
);

/** The `p4` of a call or of a virtual table, which is ASCII. */
const asText = (p4: Uint8Array | null | undefined): string => String.fromCharCode(...(p4 ?? []));

/** Virtual tables that read only their arguments. */
const TABLE_FUNCTIONS = ['json_each', 'json_tree', 'jsonb_each', 'jsonb_tree'];
const LOG_TRIGGER = `-- TRIGGER ${LOG_TRIGGER_PREFIX}`;
const SHADOW = /^([^]*)_(?:content|segments|segdir|docsize|stat)$/i;

function programOf(
  { engine: { values }, schema }: PlanContext,
  sql: string,
  isLimited = true,
): Instruction[] {
  try {
    const statement = values.prepare({ sql: `EXPLAIN ${sql}`, params: [], layouts: [INSTRUCTION] });
    try {
      // Counting costs a small part of what reading does.
      if (isLimited) checkLimit('sqlProgramSize', statement.run(Format.None));
      statement.run(Format.Values);
    } finally {
      statement.dispose();
    }
  } catch (error) {
    throw error instanceof SqliteError ? translateSqliteError(error, schema) : error;
  }
  return values.takeRows() as unknown as Instruction[];
}

/** How a program opens one table. */
type Opening = Pick<Use, 'writes' | 'inTrigger'>;

/** A program gives only the address of a virtual table, so each candidate's own program is read for its address. */
function virtualTables(
  context: PlanContext,
  addresses: Map<string, Opening[]>,
  stored: readonly string[],
): Use[] {
  const uses: Use[] = [];
  for (const name of [...stored, ...TABLE_FUNCTIONS]) {
    if (addresses.size === 0) break;
    const program = programOf(context, `SELECT 1 FROM ${quote(name)}`);
    const address = asText(program.find(([, opcode]) => opcode === 'VOpen')?.[5]);
    if (stored.includes(name))
      for (const opening of addresses.get(address) ?? []) uses.push({ ...opening, name, isVirtual: true });
    addresses.delete(address);
  }
  return addresses.size > 0 ? [...uses, { name: undefined, writes: false, inTrigger: false }] : uses;
}

function note<Key>(openings: Map<Key, Opening[]>, key: Key, writes: boolean, inTrigger: boolean): void {
  const known = openings.get(key) ?? [];
  if (!known.some((opening) => opening.writes === writes && opening.inTrigger === inTrigger))
    openings.set(key, [...known, { writes, inTrigger }]);
}

/** Reads the statement's compiled program, which no spelling of the SQL can disguise. */
export function footprintOf(context: PlanContext, sql: string): Footprint {
  let writes = false;
  // The statement's own program is listed first, and then those of triggers, each from address 0.
  let programs = 0;
  // What the change log's triggers do is not the caller's doing.
  let isInLogTrigger = false;
  const pages = new Map<number, Opening[]>();
  const addresses = new Map<string, Opening[]>();
  const functions = new Set<string>();
  const open = (page: bigint, database: bigint, isWrite: boolean): void =>
    note(pages, Number(database) === 0 ? Number(page) : -1, isWrite, programs > 1);
  for (const { 0: address, 1: opcode, 2: p1, 3: p2, 4: p3, 5: p4 } of programOf(context, sql)) {
    if (opcode === 'Init' && Number(address) === 0) {
      programs++;
      isInLogTrigger = asText(p4?.subarray(0, LOG_TRIGGER.length)) === LOG_TRIGGER;
    } else if (isInLogTrigger) continue;
    else if (opcode === 'OpenRead' || opcode === 'ReopenIdx' || opcode === 'OpenWrite')
      open(p2, p3, opcode === 'OpenWrite');
    else if (opcode === 'Clear') open(p1, p2, true);
    else if (opcode === 'Transaction') writes ||= Number(p2) !== 0;
    else if (opcode === 'VOpen' || opcode === 'VUpdate')
      note(addresses, asText(p4), opcode === 'VUpdate', programs > 1);
    else if (p4 !== null && /^(?:Function|PureFunc|Agg)/.test(opcode))
      functions.add(asText(p4).replace(/\(.*/, ''));
  }

  // Virtual tables have no root page.
  const stored: SqlValue[][] = context.engine.sql.query(
    "SELECT rootpage, tbl_name FROM sqlite_schema WHERE type IN ('table', 'index') AND (rootpage = 0 OR rootpage IN (SELECT value FROM json_each(?)))",
    [JSON.stringify([...pages.keys()])],
  );
  const virtual = stored.filter(([page]) => page === 0).map(([, name]) => name as string);
  const uses = [...pages].flatMap(([root, openings]): Use[] => {
    const name = stored.find(([page]) => page === root)?.[1] as string | undefined;
    const prefix = SHADOW.exec(name ?? '')?.[1];
    const shadowOf = virtual.find((index) => index === prefix);
    return openings.map((opening) => ({ ...opening, name, shadowOf }));
  });
  return { writes, uses: [...uses, ...virtualTables(context, addresses, virtual)], functions };
}

/** The names of the triggers that a statement can fire, also through other triggers and foreign keys' actions. */
export function triggersFiredBy(context: PlanContext, sql: string): Set<string> {
  const starts = programOf(context, sql, false).filter(([, opcode]) => opcode === 'Init');
  const comments = starts.map(({ 5: comment }) => (comment ? new TextDecoder().decode(comment) : ''));
  return new Set(comments.flatMap((comment) => /^-- TRIGGER ([^]*)/.exec(comment)?.[1] ?? []));
}
