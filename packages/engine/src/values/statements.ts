import { failure, type Cell } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import * as Register from '../shared/registers.ts';
import {
  COLUMN_NAMES,
  DISPOSE,
  NEXT_KEY,
  PREPARE,
  RUN,
  RUN_WITH_ARGUMENTS,
  TAKE_ROWS,
} from '../shared/value-opcodes.ts';
import { reviveRows } from './cells.ts';
import { takeValueError } from './faults.ts';
import { addLiterals, callWithPayload, type Payload } from './payload.ts';
import { takeResults } from './results.ts';
import { specPayload } from './statement-spec.ts';
import { Format, type RunOptions, type Statement, type StatementSpec } from './statement.ts';
import type { ValueEngine } from './value-engine.ts';

interface Statements extends Pick<ValueEngine, 'nextKey' | 'takeRows' | 'columnNames'> {
  /** The SQL has `copies` of the parameters, and each execution takes so many rows. Those left over are not run. */
  readonly prepare: (spec: StatementSpec, copies?: number) => Statement;
}

export function statements(bridge: Bridge): Statements {
  const { ints, bigints } = bridge;
  let lastLayouts: StatementSpec['layouts'];
  let hasRows = false;

  const runWith = ({ rows, firstKey, args }: RunOptions): number => {
    if (rows) {
      ints[Register.RUN_ROWS_SLOT] = rows.slot;
      ints[Register.RUN_ROW_WIDTH] = rows.width;
      ints[Register.RUN_START_ROW] = rows.start ?? 0;
      ints[Register.RUN_END_ROW] = rows.end ?? -1;
    }
    if (firstKey !== undefined) {
      ints[Register.RUN_HAS_FIRST_KEY] = 1;
      bigints[0] = firstKey;
    }
    if (!args?.length) return bridge.call(RUN);
    const payload: Payload = [];
    addLiterals(payload, args);
    return callWithPayload(bridge, RUN_WITH_ARGUMENTS, payload);
  };

  return {
    prepare(spec, copies = 1) {
      let handle = callWithPayload(bridge, PREPARE, specPayload(spec, copies));
      if (handle === FAILED) throw takeError(bridge);
      return {
        run(format, options) {
          if (handle === 0) throw failure('INTERNAL', 'The statement has been disposed of.');
          ints[Register.RUN_STATEMENT] = handle;
          ints[Register.RUN_FORMAT] = format;
          ints[Register.RUN_ROWS_SLOT] = -1;
          ints[Register.RUN_HAS_FIRST_KEY] = 0;
          const count = options ? runWith(options) : bridge.call(RUN);
          if (format === Format.Values) {
            lastLayouts = spec.layouts;
            hasRows = count !== FAILED;
          }
          if (count === FAILED) throw takeValueError(bridge, spec);
          return count;
        },
        handle: () => handle,
        dispose() {
          if (handle === 0) return;
          ints[0] = handle;
          handle = 0;
          bridge.call(DISPOSE);
        },
      };
    },
    nextKey() {
      bridge.call(NEXT_KEY);
      const key = bigints[0] ?? 0n;
      // Past the last key, the register has wrapped round.
      return key === -(2n ** 63n) ? -key : key;
    },
    takeRows() {
      if (!hasRows) return [];
      hasRows = false;
      if (bridge.call(TAKE_ROWS) === FAILED) throw takeError(bridge);
      const [rows, blobs] = takeResults(bridge, true);
      reviveRows(rows as Cell[][], blobs, lastLayouts);
      return rows as Cell[][];
    },
    columnNames() {
      if (lastLayouts?.[0]) return lastLayouts[0].map(({ name }) => name);
      bridge.call(COLUMN_NAMES);
      return JSON.parse(`[${bridge.takeText()}]`) as string[];
    },
  };
}
