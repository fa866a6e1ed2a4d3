import { rewriteCode } from '../wasm/instructions.ts';
import { Op } from '../wasm/opcodes.ts';
import type { Merged } from './merge.ts';

/** Makes the whole engine use kernel/memory-routines.ts. */
export function useMemoryRoutines({ module, indexOf }: Merged): void {
  const copy = indexOf('kernel', 'copy_bytes');
  const fill = indexOf('kernel', 'fill_bytes');
  const compare = indexOf('kernel', 'compare_bytes');
  const memcmp = indexOf('sqlite', 'memcmp');
  for (const defined of module.functions) {
    defined.code = rewriteCode(defined.code, ({ opcode, first }, out) => {
      if (opcode === Op.memoryCopy) out.op(Op.call, copy);
      else if (opcode === Op.memoryFill) out.op(Op.call, fill);
      else if (opcode === Op.call && first === memcmp) out.op(Op.call, compare);
      else return false;
      return true;
    });
  }
}
