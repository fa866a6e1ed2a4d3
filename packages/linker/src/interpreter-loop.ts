// Azle's QuickJS is built with its means of debugging, so before each step of JavaScript it asks whether to print that
// step. And after each, it tests a flag that it has just cleared. This takes out both: a fifth of the interpreter's work.
import { functionNamed, indexOfFunction } from './azle-functions.ts';
import { Instructions, rewriteCode } from './wasm/instructions.ts';
import type { WasmModule } from './wasm/module.ts';
import { Op, opensBlock } from './wasm/opcodes.ts';
import { assume, AZLE } from './link/pinned.ts';

interface Step {
  opcode: number;
  first: number;
  start: number;
  /** Where the block starts that this branches to, or ends. */
  block?: number | undefined;
}

/** The end of the loop over steps: `} flag = 0; } if (!flag) continue; } }`. */
const LOOP_END: number[] = [
  Op.end,
  Op.i32Const,
  Op.localSet,
  Op.end,
  Op.localGet,
  Op.i32Eqz,
  Op.brIf,
  Op.end,
  Op.end,
];
/** Its start, which overwrites the flag with the stack's top, and then has the block that prints. */
const LOOP_START: number[] = [Op.loop, Op.localGet, Op.localSet, Op.localGet, Op.localSet, Op.block];

export function shortenInterpreterLoop(azle: WasmModule): void {
  const interpreter = functionNamed(azle, 'JS_CallInternal');
  const steps = stepsOf(interpreter.code);
  const matches = (pattern: number[], from: number): boolean =>
    pattern.every((opcode, index) => steps[from + index]?.opcode === opcode);

  const dump = indexOfFunction(azle, 'dump_byte_code');
  const printEnd = steps[steps.findIndex(({ opcode, first }) => opcode === Op.call && first === dump) + 1];
  const head = steps.findIndex(({ start }) => start === printEnd?.block) + 1 - LOOP_START.length;
  const [loop, , , , overwrite, print] = steps.slice(head, head + LOOP_START.length);
  assume(
    AZLE,
    printEnd && loop && print && matches(LOOP_START, head),
    'each step starts with a call to print it',
  );

  const tail = steps.findLastIndex(({ block }) => block === loop.start) + 1 - LOOP_END.length;
  const [stepEnd, zero, clear, , test, , again] = steps.slice(tail, tail + LOOP_END.length);
  const isFlag = (step?: Step): boolean => step?.first === overwrite?.first;
  assume(
    AZLE,
    matches(LOOP_END, tail) &&
      zero?.first === 0 &&
      isFlag(clear) &&
      isFlag(test) &&
      again?.block === loop.start,
    'each step ends by clearing a flag and testing it',
  );

  const open: number[] = [];
  interpreter.code = rewriteCode(interpreter.code, ({ opcode, first, start }, out) => {
    if (start >= print.start && start <= printEnd.start) return true;
    if (opensBlock(opcode)) open.push(start);
    else if (opcode === Op.end) open.pop();
    if (!isBranch(opcode) || open.at(-1 - first) !== stepEnd?.block) return false;
    out.op(opcode, open.length - 1 - open.indexOf(loop.start));
    return true;
  });
}

const isBranch = (opcode: number): boolean => opcode === Op.br || opcode === Op.brIf;

function stepsOf(code: Uint8Array): Step[] {
  const steps: Step[] = [];
  const open: number[] = [];
  for (const at = new Instructions(code); at.next();) {
    const { opcode, first, start } = at;
    if (opensBlock(opcode)) open.push(start);
    const block = opcode === Op.end ? open.pop() : isBranch(opcode) ? open.at(-1 - first) : undefined;
    steps.push({ opcode, first, start, block });
  }
  return steps;
}
