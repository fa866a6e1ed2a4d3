import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildEngine } from '../../packages/engine/src/link/engine-module.ts';
import { PACKAGE_ROOT } from '../../packages/engine/src/package-files.ts';

/** Builds an engine whose kernel is the real one, with `source` in place of its value operations. */
export function engineWith(source) {
  const folder = mkdtempSync(join(tmpdir(), 'cistern-probe-'));
  try {
    cpSync(join(PACKAGE_ROOT, 'packages/engine/kernel'), folder, { recursive: true });
    writeFileSync(join(folder, 'value-calls.ts'), source);
    return buildEngine(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const probeEngine = () => engineWith(readFileSync(new URL('probe.as', import.meta.url), 'utf8'));
