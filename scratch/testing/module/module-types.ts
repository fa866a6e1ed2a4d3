import type { WasmModule } from '#linker/wasm';

export type MethodKind = 'update' | 'query' | 'composite_query';

export interface ValidModule {
  /** The module, unzipped. */
  wasm: Uint8Array;
  parsed: WasmModule;
  isMemory64: boolean;
  methods: Map<string, MethodKind>;
  /** The `icp:` sections by name, such as `candid:service`. */
  metadata: Map<string, { isPublic: boolean; bytes: Uint8Array }>;
  operatorCount: number;
}

/** A module that is ready to be instantiated. */
export interface CanisterModule extends ValidModule {
  /** The bytes as they were installed, and their SHA-256, which the IC calls the module hash. */
  installed: Uint8Array;
  hash: Uint8Array;
  compiled: WebAssembly.Module;
  maxHeapPages: number;
}
