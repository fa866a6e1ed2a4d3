import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildEngine, KERNEL_SOURCES } from '../../packages/linker/src/link/engine-module.ts';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

/** Builds an engine around a copy of the kernel, after `write` has changed the copy's folder. */
export function engineFrom(write) {
  const folder = mkdtempSync(join(tmpdir(), 'cistern-probe-'));
  try {
    for (const source of KERNEL_SOURCES)
      cpSync(join(PACKAGE_ROOT, 'packages/engine', source), join(folder, source), { recursive: true });
    write(join(folder, 'kernel'));
    return buildEngine(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The real kernel's system calls and bridge, with the operations of probe.as alone. */
export function probeEngine() {
  return engineFrom((folder) => {
    cpSync(new URL('probe.as', import.meta.url), join(folder, 'value-calls.ts'));
    writeFileSync(
      join(folder, 'storage-calls.ts'),
      "export { valueCall as storageCall } from './value-calls';",
    );
  });
}
