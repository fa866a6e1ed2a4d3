import { join } from 'node:path';
import { AZLE, readPinned } from '../../../engine/src/link/pinned.ts';
import { dependencyFolder, IS_PACKED, PACKAGE_ROOT } from '../../../engine/src/package-files.ts';

export const PACKED_AZLE = join(PACKAGE_ROOT, 'dist/azle');
export const TEMPLATE_PATH = 'dist/canister_templates/stable.wasm';

/** Azle's install script needs dfx and writes outside the project, so the package carries the parts that it uses. */
export function azleFolder(): string {
  return IS_PACKED ? PACKED_AZLE : dependencyFolder('azle');
}

/** Azle's canister with no JavaScript in it yet: QuickJS, and bindings for the IC's system calls. */
export function azleTemplate(): Uint8Array {
  return readPinned(AZLE, join(azleFolder(), TEMPLATE_PATH));
}
