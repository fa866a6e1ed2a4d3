// Sends the calls within SQLite that can run long through kernel/meter/sqlite-hooks.ts, which can stop them.
import type { Instructions } from '../wasm/instructions.ts';
import { sameType } from '../wasm/module.ts';
import { Op, ValueType } from '../wasm/opcodes.ts';
import type { Merged } from './merge.ts';
import { assume, SQLITE } from './pinned.ts';
import { redirectCalls } from './redirect-calls.ts';

const { i32 } = ValueType;
/** The type of a SQL function's body: a context, a count and the arguments. */
const SQL_FUNCTION = { params: [i32, i32, i32], results: [] };

/** It comes before `useMemoryRoutines`, which replaces the other calls of memcmp. */
export function addMeterHooks({ module, indexOf }: Merged): void {
  const callsTo = (name: string) => (at: Instructions) =>
    at.opcode === Op.call && at.first === indexOf('sqlite', name);
  const callsSqlFunction = ({ opcode, first }: Instructions): boolean => {
    const type = opcode === Op.callIndirect ? module.types[first] : undefined;
    return type !== undefined && sameType(type, SQL_FUNCTION);
  };
  const hook = (
    caller: string,
    isHooked: (at: Instructions) => boolean,
    target: string,
    count: number,
  ): void => {
    const found = redirectCalls(module, indexOf('sqlite', caller), isHooked, indexOf('kernel', target));
    assume(SQLITE, found === count, `${caller} has ${count} of the calls that ${target} stands in for`);
  };

  hook('sqlite3VdbeExec', callsSqlFunction, 'metered_function_call', 2);
  hook('instrFunc', callsTo('memcmp'), 'metered_compare', 1);
  hook('patternCompare', callsTo('patternCompare'), 'metered_match', 3);
  hook('fts3SegmentMerge', callsTo('fts3SegmentMerge'), 'metered_merge', 1);
}
