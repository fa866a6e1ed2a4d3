import { CisternError } from '#schema';
import { codeOf } from '#schema/sql';
import { Format, type RunOptions, type Statement, type StatementSpec } from './statement.ts';
import type { ValueEngine } from './value-engine.ts';

// SQLite opens and closes its cursors, and updates its key counter, once for each execution. That is a third of
// the cost of a row, so a long insert goes in groups.

const GROUP_ROWS = 64;
/** Fewer rows would not repay preparing the longer statement. */
const FEWEST_ROWS = 256;
const MOST_PARAMS = 4096;
type Repeatable = StatementSpec & { readonly repeatable: string };

interface Parts extends Pick<ValueEngine, 'rowCount' | 'nextKey' | 'reply'> {
  readonly prepare: (spec: StatementSpec, copies?: number) => Statement;
}

export function isRepeatable(spec: StatementSpec): spec is Repeatable {
  return spec.repeatable !== undefined && spec.sql.endsWith(spec.repeatable);
}

export function groupingInsert(spec: Repeatable, engine: Parts): Statement {
  const copies = Math.max(1, Math.min(GROUP_ROWS, Math.floor(MOST_PARAMS / spec.params.length)));
  const single = engine.prepare(spec);
  let grouped: Statement | undefined;

  const runInGroups = (options: RunOptions, rows: NonNullable<RunOptions['rows']>, total: number): number => {
    const runSingly = (start: number, end: number): number => {
      const firstKey = options.firstKey === undefined ? undefined : engine.nextKey();
      return single.run(Format.None, { ...options, firstKey, rows: { ...rows, start, end } });
    };
    grouped ??= engine.prepare({ ...spec, sql: repeated(spec, copies) }, copies);
    let count: number;
    try {
      count = grouped.run(Format.None, options);
    } catch (error) {
      // SQLite has undone the group. Running it again a row at a time shows which row is at fault.
      const { row } = error as { row?: number };
      throw row === undefined ? error : (failureOf(() => runSingly(row, row + copies)) ?? error);
    }
    return count + runSingly(total - (total % copies), total);
  };

  return {
    run(format, options) {
      const rows = options?.rows;
      const isWhole = rows && rows.start === undefined && rows.end === undefined && format !== Format.Values;
      const total = isWhole ? engine.rowCount([rows.slot, 'rows']) : 0;
      if (!rows || total < FEWEST_ROWS) return single.run(format, options);
      const count = runInGroups(options, rows, total);
      engine.reply.addCount(format, count);
      return count;
    },
    handle: () => single.handle(),
    dispose() {
      single.dispose();
      grouped?.dispose();
    },
  };
}

/** The error that `work` throws. Undefined if it succeeds, or if an earlier failure has ended the transaction. */
function failureOf(work: () => unknown): unknown {
  try {
    work();
    return undefined;
  } catch (error) {
    return error instanceof CisternError && error.code === 'TRANSACTION_ABORTED' ? undefined : error;
  }
}

function repeated({ sql, repeatable, params }: Repeatable, copies: number): string {
  const pieces: [text: string, number: number][] = [];
  let done = 0;
  for (const { 0: token, 1: number, index } of codeOf(repeatable).matchAll(/\?(\d+)/g)) {
    pieces.push([repeatable.slice(done, index + 1), Number(number)]);
    done = index + token.length;
  }
  const last = repeatable.slice(done);
  let text = sql;
  for (let copy = 1; copy < copies; copy++) {
    text += `,${pieces.map((piece) => `${piece[0]}${piece[1] + copy * params.length}`).join('')}${last}`;
  }
  return text;
}
