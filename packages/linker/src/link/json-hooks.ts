// Lets the kernel stop JSON.parse and JSON.stringify, which make no jump or call at which QuickJS would ask it.
import { functionNamed, indexOfFunction } from '../azle-functions.ts';
import { i32Expression, Instructions } from '../wasm/instructions.ts';
import { addGlobal, functionImports, type DefinedFunction, type WasmModule } from '../wasm/module.ts';
import { Op, ValueType, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import { assume, AZLE } from './pinned.ts';
import { messageOfThrow } from './script-hook.ts';

/** QuickJS asks after 10,000 jumps. These count as many, since a number can be very costly to read or to write. */
const JUMPS_PER_PARSED_VALUE = 100;
const JUMPS_PER_WRITTEN_FLOAT = 500;
/** The levels that a JSON column may have, and a value within the last. Far more would overflow the stack, and trap. */
const MOST_LEVELS = 1001;
/** What a function of QuickJS returns when it has thrown. */
const EXCEPTION = 6 * 2 ** 32;

export function addJsonHooks(module: WasmModule, isInterruptible: number): void {
  const first = functionImports(module).length;
  const named = (name: string): DefinedFunction => functionNamed(module, name);
  const indexOf = (name: string): number => indexOfFunction(module, name);
  const counter = offsetOfJumpCounter(named('__js_poll_interrupts').code);
  const tooDeep = messageOfThrow(named('json_next_token').code, indexOf('JS_ThrowRangeError'));
  assume(AZLE, counter !== undefined, '__js_poll_interrupts resets its counter');
  assume(AZLE, tooDeep !== undefined, 'json_next_token has a message for a full stack');

  const countingJumps = (jumps: number, context: (code: Writer) => Writer): Writer => {
    const code = new Writer();
    context(context(code)).op(Op.i32Load, 2, counter).i32(jumps).op(Op.i32Sub).op(Op.i32Store, 2, counter);
    context(code).op(Op.i32Load, 2, counter).i32(1).op(Op.i32LtS).op(Op.if, VOID);
    context(code).op(Op.call, indexOf('__js_poll_interrupts'));
    return code.op(Op.if, VOID).i64(EXCEPTION).op(Op.return).op(Op.end).op(Op.end);
  };

  const writeFloat = named('js_dtoa');
  const firstArgument = (code: Writer): Writer => code.op(Op.localGet, 0);
  writeFloat.code = countingJumps(JUMPS_PER_WRITTEN_FLOAT, firstArgument).bytes(writeFloat.code).finish();

  // It takes the parser's state, which starts with the context, and calls itself for each level.
  const parseValue = named('json_parse_value');
  const context = (code: Writer): Writer => firstArgument(code).op(Op.i32Load, 2, 0);
  const original = first + module.functions.push({ ...parseValue, name: 'json_parse_level' }) - 1;
  const level = addGlobal(module, { type: ValueType.i32, mutable: true, init: i32Expression(0) });
  const code = countingJumps(JUMPS_PER_PARSED_VALUE, context);
  code.op(Op.globalGet, level).i32(MOST_LEVELS).op(Op.i32GeU).op(Op.if, VOID);
  context(code.op(Op.call, isInterruptible).op(Op.if, VOID)).i32(tooDeep).i32(0);
  code.op(Op.call, indexOf('JS_ThrowRangeError')).op(Op.return).op(Op.end).op(Op.end);
  code.op(Op.globalGet, level).i32(1).op(Op.i32Add).op(Op.globalSet, level);
  firstArgument(code).op(Op.call, original);
  code.op(Op.globalGet, level).i32(1).op(Op.i32Sub).op(Op.globalSet, level);
  parseValue.locals = [];
  parseValue.code = code.op(Op.end).finish();
}

/** Where the context keeps its count of jumps: the store of 10,000. */
function offsetOfJumpCounter(code: Uint8Array): number | undefined {
  let constant: number | undefined;
  for (const at = new Instructions(code); at.next();) {
    if (at.opcode === Op.i32Store && constant === 10_000) return at.second;
    constant = at.opcode === Op.i32Const ? at.first : undefined;
  }
  return undefined;
}
