import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildEngine } from '../../packages/linker/src/link/engine-module.ts';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

/** Builds an engine around the kernel that `write` puts in a folder. */
export function engineFrom(write) {
  const folder = mkdtempSync(join(tmpdir(), 'cistern-probe-'));
  try {
    write(folder);
    return buildEngine(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The real kernel's system calls and bridge, with the operations of probe.as alone. */
export function probeEngine() {
  return engineFrom((folder) => {
    cpSync(join(PACKAGE_ROOT, 'packages/engine/kernel'), folder, { recursive: true });
    cpSync(new URL('probe.as', import.meta.url), join(folder, 'value-calls.ts'));
    writeFileSync(
      join(folder, 'storage-calls.ts'),
      "export { valueCall as storageCall } from './value-calls';",
    );
  });
}
