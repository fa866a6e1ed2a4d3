import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../package-files.ts';
import { Instructions } from '../wasm/instructions.ts';
import type { WasmModule } from '../wasm/module.ts';
import { Op } from '../wasm/opcodes.ts';
import { parseModule } from '../wasm/parse.ts';
import { addCharacterTable } from './kernel-data.ts';
import type { SqliteMemoryMap } from './sqlite-memory-map.ts';

/** Compiles the kernel with its static data and its table entries placed just after SQLite's. */
export function compileKernel(folder: string, { staticEnd, tableSize }: SqliteMemoryMap): WasmModule {
  const scratch = mkdtempSync(join(tmpdir(), 'cistern-kernel-'));
  const output = join(scratch, 'kernel.wasm');
  const options = [
    ['--outFile', output],
    // Where it finds Candid's type codes.
    ['--path', join(PACKAGE_ROOT, 'packages')],
    // With -O3, --debug only keeps the names of functions, for profiles.
    ['-O3', '--debug', '--enable', 'simd'],
    ['--runtime', 'stub', '--use', 'abort=', '--exportStart', 'kernel_start'],
    ['--importMemory', '--zeroFilledMemory', '--noExportMemory', '--memoryBase', String(staticEnd)],
    ['--importTable', '--tableBase', String(tableSize)],
  ];
  try {
    const compiler = createRequire(import.meta.url).resolve('assemblyscript/bin/asc.js');
    // Without this flag the compiler starts itself a second time, to add it.
    const command = ['--enable-source-maps', compiler, 'index.ts', ...options.flat()];
    const run = spawnSync(process.execPath, command, { cwd: folder, encoding: 'utf8' });
    if (run.status !== 0)
      throw new Error(`The kernel does not compile.\n${run.stderr}`, { cause: run.error });
    const kernel = parseModule(readFileSync(output));
    refuseOwnAllocator(kernel);
    addCharacterTable(kernel, folder);
    return kernel;
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

function refuseOwnAllocator(kernel: WasmModule): void {
  for (const { code } of kernel.functions) {
    for (const at = new Instructions(code); at.next();) {
      if (at.opcode !== Op.memoryGrow) continue;
      throw new Error(
        "The kernel uses AssemblyScript's allocator (`new`, an array or a built string). Use SQLite's malloc, or static memory.",
      );
    }
  }
}
