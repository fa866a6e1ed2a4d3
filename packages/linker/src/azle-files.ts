import { join } from 'node:path';
import { assume, AZLE, readPinned } from './link/pinned.ts';
import { addNativeNumbers } from './native-numbers.ts';
import { addNativeUtf8 } from './native-utf8.ts';
import { dependencyFolder, IS_PACKED, PACKAGE_ROOT } from './package-files.ts';
import { functionImports, type WasmModule } from './wasm/module.ts';
import { attachNames } from './wasm/names.ts';
import { parseModule } from './wasm/parse.ts';

export const PACKED_AZLE = join(PACKAGE_ROOT, 'dist/azle');
export const TEMPLATE_PATH = 'dist/canister_templates/stable.wasm';

/** Azle's install script needs dfx and writes outside the project, so the package carries the parts that it uses. */
export function azleFolder(): string {
  return IS_PACKED ? PACKED_AZLE : dependencyFolder('azle/_internal/globals');
}

/** Azle's canister with no JavaScript in it yet: QuickJS, bindings for the IC's system calls, and native UTF-8. */
export function azleTemplate(): WasmModule {
  const template = attachNames(parseModule(readPinned(AZLE, join(azleFolder(), TEMPLATE_PATH))));
  const first = functionImports(template).length;
  // These are exported through wrappers, which Rust's own calls pass by.
  for (const item of template.exports.filter(({ name }) =>
    /passive_data|^(init|post_upgrade|execute_method_js)$/.test(name),
  )) {
    const index = template.functions.findIndex(({ name }) => name === item.name);
    assume(AZLE, index >= 0, `a function is named ${item.name}`);
    item.index = first + index;
  }
  template.customs = [];
  addNativeUtf8(template);
  addNativeNumbers(template);
  return template;
}
