import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KERNEL_SOURCES } from '../../packages/linker/src/link/engine-module.ts';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

/** Gives `work` a folder with a copy of `KERNEL_SOURCES`, which it may change. The folder goes afterwards. */
export function withKernelCopy(work) {
  const copy = mkdtempSync(join(tmpdir(), 'cistern-kernel-copy-'));
  try {
    for (const source of KERNEL_SOURCES)
      cpSync(join(PACKAGE_ROOT, 'packages/engine', source), join(copy, source), { recursive: true });
    return work(copy);
  } finally {
    rmSync(copy, { recursive: true });
  }
}
