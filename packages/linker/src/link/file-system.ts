// At each start Azle opens a WASI file system, which takes 64 MiB of stable memory. JavaScript has no way to reach it,
// and nothing is ever stored there. So a canister with a database starts without it, and Azle leaves stable memory
// alone until the application makes a StableBTreeMap. What an earlier release has given to it stays as it is.
import { functionNamed, indexOfFunction, nameOf } from '../azle-functions.ts';
import { Instructions, rewriteCode } from '../wasm/instructions.ts';
import { functionImports, type WasmModule } from '../wasm/module.ts';
import { Op, opensBlock, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import { assume, AZLE } from './pinned.ts';

const INITIALIZE = '_ZN24stable_canister_template21init_and_post_upgrade10initialize';
const FIRST_USE_OF_VARIABLE = '_ZN3std3sys12thread_local10no_threads20LazyStorage$LT$T$GT$10initialize';
/** The compiler has put all of it inside `initialize`, and this is how long it is there. */
const OPENING_BYTES = 12_172;

export function leaveOutFileSystem(azle: WasmModule): void {
  const initialize = functionNamed(azle, INITIALIZE);
  const { code } = initialize;
  // It uses the memory manager, then the file system, and then the variables of the environment.
  const [start = 0, , end = 0] = firstUsesOfVariables(azle, code);
  assume(AZLE, end - start === OPENING_BYTES, `the file system is opened in ${OPENING_BYTES} bytes of code`);
  const shorter = new Writer().range(code, 0, start);
  skipBlocks(shorter, code.subarray(start, end)).range(code, end, code.length);

  // `raw_init` opens a file system if there is none, and then seeds the generator.
  const [rawInit, seedOnly] = [indexOfFunction(azle, 'raw_init'), indexOfFunction(azle, 'raw_init_seed')];
  initialize.code = rewriteCode(shorter.finish(), ({ opcode, first }, out) => {
    if (opcode !== Op.call || first !== rawInit) return false;
    out.op(Op.call, seedOnly);
    return true;
  });
}

/** Where each block starts that makes sure of one of Rust's thread-local variables. */
function firstUsesOfVariables(azle: WasmModule, code: Uint8Array): number[] {
  const imports = functionImports(azle).length;
  const starts: number[] = [];
  let block = 0;
  for (const at = new Instructions(code); at.next();) {
    if (at.opcode === Op.block) block = at.start;
    else if (at.opcode === Op.call && nameOf(azle.functions[at.first - imports]) === FIRST_USE_OF_VARIABLE)
      starts.push(block);
  }
  return starts;
}

/** Stands in for code that is cut out: it ends and starts the same blocks, so the branches around it keep their depths. */
function skipBlocks(out: Writer, cut: Uint8Array): Writer {
  const started: number[] = [];
  let ended = 0;
  for (const at = new Instructions(cut); at.next();) {
    if (opensBlock(at.opcode)) started.push(at.opcode);
    else if (at.opcode === Op.end && started.pop() === undefined) ended++;
  }
  assume(AZLE, ended > 0 && started.every((opcode) => opcode === Op.block), 'no loop runs across the cut');
  // The inner blocks end in the handling of errors.
  out.op(Op.br, ended - 1).op(Op.end);
  for (let count = 1; count < ended; count++) out.op(Op.unreachable).op(Op.end);
  for (const opcode of started) out.op(opcode, VOID);
  return out;
}
