import type { SqlValue } from '#engine';
import { buildQuery, readRows } from '#query';
import {
  apiKey,
  type Outcome,
  type Row,
  type ScalarLiteral,
  type Schema,
  type TableDef,
  type TablesOf,
} from '#schema';
import type { EmbeddedDatabase } from '../embedded/embedded-database.ts';
import type { LocalRunner } from '../embedded/local-runner.ts';
import { tagOfKeyOrder } from '../plan/reads/cursor.ts';
import { checkedStatement } from '../plan/raw/sql-text.ts';
import { callApplication, fullRights } from './application-code.ts';
import { finishNow } from './finish-now.ts';
import type { JobWork } from './job.ts';
import { KeyWalk, unpacked, type Stretch } from './key-walk.ts';
import { checkDeclaration, checkSynchronous, invalidJob } from './options.ts';
import type { Walk } from './records.ts';

type RowIn<Tables, Name> = Row<Tables[Name & keyof Tables]>;

/** The options of `backfill`. Give either `each` or `sql`. */
export type BackfillOptions<Of extends Schema, Name extends keyof TablesOf<Of['classes']>> = {
  /** The database remembers a backfill by its name, so one with a new name runs again. */
  readonly name: string;
  /** The table, as in `db.posts`. */
  readonly table: Name;
} & (
  | {
      /** Handles one row, in a transaction of its own, with full rights. It must be synchronous. */
      readonly each: (row: RowIn<TablesOf<Of['classes']>, Name>, db: EmbeddedDatabase<Of>) => unknown;
      readonly sql?: undefined;
    }
  | {
      /** Gives one statement. `slice` is an SQL condition for the rows whose turn it is. */
      readonly sql: (slice: string) => string;
      readonly each?: undefined;
    }
);

type AnyOptions = BackfillOptions<Schema, keyof TablesOf<Schema['classes']>>;
type Handler = (runner: LocalRunner, stretch: Stretch, walk: Walk) => void;

export function backfillWork(schema: Schema, options: AnyOptions): JobWork {
  checkDeclaration('backfill', schema, options, ['name', 'table', 'each', 'sql']);
  const { name, each, sql } = options;
  const table = tableOf(schema, options);
  if (!each === !sql) throw invalidJob(`The backfill ${name} needs either 'each' or 'sql'.`);
  checkSynchronous(name, each ? 'each' : 'sql', each ?? sql);
  const keys = new KeyWalk(table);
  const handle = each ? rowHandler(table, each) : sqlHandler(name, table, sql, keys.withinBounds);

  const work: JobWork = {
    kind: 'backfill',
    name,
    schema,
    table: table.name,
    // A function may change the rows that follow, so each is read only when its turn comes.
    mostRows: each ? 1 : Infinity,
    reopen: ({ engine }, record) =>
      record.walk && record.state !== 'finished'
        ? { ...record, walk: keys.follow(engine.sql, record.walk, name) }
        : record,
    begin(database, record) {
      const walk = keys.begin(database.engine.sql);
      return walk ? { ...record, walk } : { ...record, state: 'finished', finishedAt: database.now() };
    },
    step(runner, { walk, ...record }, mostRows) {
      const stretch = walk && keys.next(runner.database.engine.sql, walk, mostRows);
      if (!stretch) return { ...record, state: 'finished', finishedAt: runner.database.now() };
      handle(runner, stretch, walk);
      return { ...record, rows: record.rows + stretch.rows, walk: { ...walk, position: stretch.position } };
    },
    describeKey({ engine }, { walk }, row) {
      const key = walk && (row === 'last' ? walk.position : keys.nextKey(engine.sql, walk));
      return walk && key && KeyWalk.describe(engine.sql, walk, key);
    },
    finishNow: (database) => finishNow(database, work, table),
  };
  return work;
}

function tableOf(schema: Schema, { name, table }: AnyOptions): TableDef {
  const found = schema.api.get(table);
  if (found) return found;
  const known = Object.keys(schema.classes).map(apiKey).join(', ');
  throw invalidJob(`The backfill ${name} names '${table}', which is not one of the tables: ${known}.`);
}

/** Reads the row as a page of one, since a cursor takes stored values and the query gives typed ones. */
function rowHandler(table: TableDef, each: NonNullable<AnyOptions['each']>): Handler {
  const { query, cells } = buildQuery(table, { limit: 1 });
  const tag = tagOfKeyOrder(table);
  const cursorAt = ({ database }: LocalRunner, walk: Walk, position: string): ScalarLiteral => {
    const cursor = `SELECT cistern_pack(${tag}, ${unpacked(walk, '?1').join()})`;
    return { kind: 'blob', value: database.engine.sql.query(cursor, [position])[0]?.[0] as Uint8Array };
  };
  return (runner, _stretch, walk) => {
    const page =
      walk.position === undefined ? query : { ...query, after: cursorAt(runner, walk, walk.position) };
    const step = { operation: { Select: { table: table.name, query: page } } };
    const [{ rows }] = runner.run([step], fullRights(runner)) as [Outcome];
    callApplication(runner, (db) => each(readRows(cells, rows)[0] as never, db));
  };
}

function sqlHandler(
  name: string,
  table: TableDef,
  write: (slice: string) => unknown,
  slice: string,
): Handler {
  const sql = write(slice);
  if (typeof sql !== 'string' || !sql.includes(slice)) {
    throw invalidJob(
      `The statement of the backfill ${name} must keep to its slice, as in ` +
        `(slice) => \`UPDATE ${table.storedName} SET ... WHERE \${slice}\`.`,
    );
  }
  checkedStatement(sql, 'write', 2 * table.primaryKey.length);
  return (runner, { bounds }) => {
    runner.run([{ operation: { SqlExecute: { sql, params: bounds.map(literalOf) } } }], fullRights(runner));
  };
}

function literalOf(value: SqlValue): ScalarLiteral {
  if (typeof value === 'string') return { kind: 'text', value };
  if (typeof value === 'object') return { kind: 'blob', value: value as Uint8Array };
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return { kind: 'float', value };
  return { kind: 'int64', value: BigInt(value) };
}
