import { Instructions } from '../wasm/instructions.ts';
import { functionImports, type WasmModule } from '../wasm/module.ts';
import { Op, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import { assume, SQLITE } from './pinned.ts';

/** What Emscripten puts before every write to the stack pointer: a comparison with both ends of the stack. */
const CHECK: number[] = [
  Op.localTee,
  Op.globalGet,
  Op.i32GtU,
  Op.localGet,
  Op.globalGet,
  Op.i32LtU,
  Op.i32Or,
  Op.if,
  Op.localGet,
  Op.call,
  Op.end,
  Op.localGet,
];

interface Seen {
  opcode: number;
  first: number;
  start: number;
}

/** Replaces those checks with one comparison against `limit`, and with none where a function frees its frame. */
export function cheapenStackChecks(sqlite: WasmModule, stackPointer: number, limit: number): void {
  const overflow = functionImports(sqlite).findIndex(({ name }) => name === '__handle_stack_overflow');
  for (const defined of sqlite.functions) {
    const { code } = defined;
    const out = new Writer(code.length);
    const seen: Seen[] = [];
    let copied = 0;
    for (const at = new Instructions(code); at.next();) {
      if (at.opcode === Op.globalSet && at.first === stackPointer) {
        const check = seen.slice(-CHECK.length);
        const [tee] = check;
        assume(
          SQLITE,
          tee && CHECK.every((opcode, index) => check[index]?.opcode === opcode),
          'every change of the stack pointer is checked',
        );
        out.range(code, copied, tee.start);
        copied = at.start;
        if (!addsToPointer(seen.slice(-CHECK.length - 2))) {
          out.op(Op.localTee, tee.first).i32(limit).op(Op.i32LtS).op(Op.if, VOID);
          out.op(Op.localGet, tee.first).op(Op.call, overflow).op(Op.unreachable).op(Op.end);
          out.op(Op.localGet, tee.first);
        }
      }
      seen.push({ opcode: at.opcode, first: at.first, start: at.start });
    }
    defined.code = out.range(code, copied, code.length).finish();
  }
}

function addsToPointer([amount, add]: Seen[]): boolean {
  return amount?.opcode === Op.i32Const && amount.first > 0 && add?.opcode === Op.i32Add;
}
