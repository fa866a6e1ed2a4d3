import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildEngine } from '../../packages/linker/src/link/engine-module.ts';
import { withKernelCopy } from '../support/kernel-copy.ts';

/** Builds an engine around a copy of the kernel, after `write` has changed the copy's folder. */
export function engineFrom(write) {
  return withKernelCopy((copy) => {
    write(join(copy, 'kernel'));
    return buildEngine(copy);
  });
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
