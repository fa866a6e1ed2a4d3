import { WasmFormatError } from './reader.ts';

/** Types are the bytes of `ValueType`. */
export interface FunctionType {
  params: number[];
  results: number[];
}

export interface Limits {
  min: number;
  max?: number;
  shared?: boolean;
  is64?: boolean;
}

export interface Table extends Limits {
  type: number;
}

export interface GlobalType {
  type: number;
  mutable: boolean;
}

/** Like all code here, a constant expression includes its final `end`. */
export interface Global extends GlobalType {
  init: Uint8Array;
}

export const EXTERNAL_KINDS = ['function', 'table', 'memory', 'global'] as const;
export type ExternalKind = (typeof EXTERNAL_KINDS)[number];

export interface FunctionImport {
  module: string;
  name: string;
  kind: 'function';
  type: number;
}

export type Import =
  | FunctionImport
  | { module: string; name: string; kind: 'table'; table: Table }
  | { module: string; name: string; kind: 'memory'; memory: Limits }
  | { module: string; name: string; kind: 'global'; global: GlobalType };

export interface Export {
  name: string;
  kind: ExternalKind;
  index: number;
}

export interface DefinedFunction {
  /** An index into the module's types. */
  type: number;
  locals: { count: number; type: number }[];
  code: Uint8Array;
  /** See `attachNames`. */
  name?: string;
}

export interface ElementSegment {
  mode: 'active' | 'passive' | 'declared';
  table: number;
  /** Present when the segment is active. */
  offset?: Uint8Array;
  /** Function indices; null is the null reference. */
  functions: (number | null)[];
}

export interface DataSegment {
  /** Absent when the segment is passive. */
  offset?: Uint8Array;
  bytes: Uint8Array;
}

export interface CustomSection {
  name: string;
  bytes: Uint8Array;
}

/** A module as plain data. Imported items come first in each index space, before those listed here. */
export interface WasmModule {
  types: FunctionType[];
  imports: Import[];
  functions: DefinedFunction[];
  tables: Table[];
  memories: Limits[];
  globals: Global[];
  exports: Export[];
  start?: number;
  elements: ElementSegment[];
  data: DataSegment[];
  /** Whether the module has a data count section, which `memory.init` and `data.drop` need. */
  countsData: boolean;
  customs: CustomSection[];
}

export const PAGE_BITS = 16;
export const PAGE_BYTES = 2 ** PAGE_BITS;
export const HEADER = [0x00, 0x61, 0x73, 0x6d, 0x01, 0x00, 0x00, 0x00];
export const Section = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  global: 6,
  export: 7,
  start: 8,
  element: 9,
  code: 10,
  data: 11,
  dataCount: 12,
} as const;

export function emptyModule(): WasmModule {
  return {
    types: [],
    imports: [],
    functions: [],
    tables: [],
    memories: [],
    globals: [],
    exports: [],
    elements: [],
    data: [],
    countsData: false,
    customs: [],
  };
}

export function functionImports(module: WasmModule): FunctionImport[] {
  return module.imports.filter((item) => item.kind === 'function');
}

/** The type of a function, imported or defined, by its index. */
export function typeOfFunction(module: WasmModule, index: number): FunctionType {
  const imports = functionImports(module);
  const type = module.types[(imports[index] ?? module.functions[index - imports.length])?.type ?? -1];
  if (!type) throw new WasmFormatError(`The module has no function ${index}.`);
  return type;
}

export function findExport(module: WasmModule, kind: ExternalKind, name: string): number | undefined {
  return module.exports.find((item) => item.kind === kind && item.name === name)?.index;
}

export function sameType(a: FunctionType, b: FunctionType): boolean {
  return a.params.join() === b.params.join() && a.results.join() === b.results.join();
}

/** The index of a type, which is added if the module lacks it. */
export function internType(module: WasmModule, type: FunctionType): number {
  const index = module.types.findIndex((other) => sameType(other, type));
  return index >= 0 ? index : module.types.push(type) - 1;
}

/** Appends a function and returns its index. */
export function addFunction(
  module: WasmModule,
  type: FunctionType,
  code: Uint8Array,
  locals: number[] = [],
): number {
  const count = module.functions.push({
    type: internType(module, type),
    locals: locals.map((local) => ({ count: 1, type: local })),
    code,
  });
  return functionImports(module).length + count - 1;
}

/** Appends a global and returns its index. */
export function addGlobal(module: WasmModule, global: Global): number {
  return module.imports.filter((item) => item.kind === 'global').length + module.globals.push(global) - 1;
}
