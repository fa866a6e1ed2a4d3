import { gunzipSync } from 'node:zlib';
import {
  i32Value,
  Instructions,
  Op,
  parseModule,
  readSections,
  sameType,
  Section,
  typeOfFunction,
  ValueType,
  WasmFormatError,
  type WasmModule,
} from '#linker/wasm';
import { SYSTEM_CALLS } from '../execution/system-api.ts';
import { importType } from '../execution/system-call.ts';
import { MiB, PAGE_BYTES } from '../limits.ts';
import { hasMemory64, i64Value } from './memory64.ts';
import type { MethodKind, ValidModule } from './module-types.ts';
import { operatorComplexity } from './operator-costs.ts';

/** The IC would refuse to install the module. The message names the rule. */
export class InvalidModuleError extends Error {
  override readonly name = 'InvalidModuleError';
}

const MAX_MODULE_BYTES = 100 * MiB;
const HOOK_EXPORT =
  /^canister_(init|pre_upgrade|post_upgrade|inspect_message|heartbeat|global_timer|on_low_wasm_memory)$/;
const METHOD_EXPORT = /^canister_(update|query|composite_query) (.*)$/s;
const TABLE_CHANGES = new Set<number>([Op.tableSet, Op.tableGrow, Op.tableFill, Op.tableCopy, Op.tableInit]);

/** Throws an `InvalidModuleError` if the IC would refuse this canister module, gzipped or not. */
export function validateModule(wasm: Uint8Array): void {
  readValidModule(wasm);
}

export function readValidModule(bytes: Uint8Array): ValidModule {
  const wasm = unzip(bytes);
  try {
    const parsed = parseModule(wasm);
    const code = readSections(wasm).find(({ id }) => id === Section.code);
    atMost(code?.bytes.length ?? 0, 12 * MiB, 'bytes of code');
    checkDefinitions(parsed);
    checkImports(parsed);
    const valid = {
      methods: readMethods(parsed),
      metadata: readMetadata(parsed),
      operatorCount: checkCode(parsed),
    };
    const isMemory64 = hasMemory64(parsed);
    // Compiling checks the module's types. With 64-bit addresses, Node 20 can do that only once it is instrumented.
    if (!isMemory64 && !parsed.tables[0]?.is64) new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>);
    return { wasm, parsed, isMemory64, ...valid };
  } catch (error) {
    return refuseIfMalformed(error);
  }
}

/** Throws the error again, as an `InvalidModuleError` if it says that the module is malformed. */
export function refuseIfMalformed(error: unknown): never {
  if (error instanceof WasmFormatError || error instanceof WebAssembly.CompileError) refuse(error.message);
  throw error;
}

function refuse(reason: string): never {
  throw new InvalidModuleError(`The Internet Computer would refuse this module. ${reason}`);
}

function atMost(count: number, limit: number, what: string): void {
  if (count > limit) refuse(`It has ${count} ${what}, and the limit is ${limit}.`);
}

function unzip(bytes: Uint8Array): Uint8Array {
  const zipped = bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 0x08;
  atMost(bytes.length, MAX_MODULE_BYTES, 'bytes');
  try {
    return zipped ? gunzipSync(bytes, { maxOutputLength: MAX_MODULE_BYTES }) : bytes;
  } catch {
    return refuse(`Its gzip data is damaged, or holds more than ${MAX_MODULE_BYTES} bytes.`);
  }
}

function checkDefinitions({ functions, globals, memories, tables, data }: WasmModule): void {
  atMost(functions.length, 50_000, 'functions');
  atMost(globals.length, 1_000, 'globals');
  atMost(memories.length, 1, 'memories');
  atMost(tables.length, 1, 'tables');
  if (memories[0]?.shared) refuse('Its memory is shared, and canisters have no threads.');
  if (tables.some(({ type }) => type !== ValueType.funcref)) refuse('Its table does not hold functions.');
  if (globals.some(({ type }) => type === ValueType.funcref || type === ValueType.externref)) {
    refuse('A global holds a reference.');
  }
  for (const { offset, bytes } of data) {
    if (!offset) continue;
    const start =
      (memories[0]?.is64 ? i64Value : i32Value)(offset) ??
      refuse("A data segment's offset is not one constant.");
    if (start + bytes.length > (memories[0]?.min ?? 0) * PAGE_BYTES)
      refuse('A data segment lies outside the memory.');
  }
}

function checkImports({ imports, types, memories }: WasmModule): void {
  for (const item of imports) {
    const name = `${item.module}.${item.name}`;
    const known = item.module === 'ic0' ? SYSTEM_CALLS.get(item.name) : undefined;
    if (item.kind !== 'function' || !known)
      refuse(`It imports ${name}, which is not a function of the system API.`);
    const type = types[item.type];
    if (!type || !sameType(type, importType(known, memories[0]?.is64 === true)))
      refuse(`It imports ${name} with the wrong type.`);
  }
}

function readMethods(module: WasmModule): ValidModule['methods'] {
  const methods: ValidModule['methods'] = new Map();
  for (const { name, kind, index } of module.exports) {
    if (kind !== 'function' || !name.startsWith('canister_')) continue;
    const { params, results } = typeOfFunction(module, index);
    if (params.length + results.length > 0) refuse(`The export "${name}" takes or returns values.`);
    if (HOOK_EXPORT.test(name)) continue;
    const [, methodKind, method = ''] =
      METHOD_EXPORT.exec(name) ?? refuse(`The export "${name}" has a reserved name.`);
    if (methods.has(method)) refuse(`The method "${method}" is exported twice.`);
    methods.set(method, methodKind as MethodKind);
  }
  atMost(methods.size, 1_000, 'methods');
  atMost(Buffer.byteLength([...methods.keys()].join('')), 20_000, 'bytes of method names');
  return methods;
}

function readMetadata({ customs }: WasmModule): ValidModule['metadata'] {
  const metadata: ValidModule['metadata'] = new Map();
  let size = 0;
  for (const { name, bytes } of customs) {
    if (!name.startsWith('icp:')) continue;
    const [, visibility, key = ''] =
      /^icp:(public|private) (.*)$/s.exec(name) ??
      refuse(`The section "${name}" is neither icp:public nor icp:private.`);
    if (metadata.has(key)) refuse(`The metadata "${key}" is there twice.`);
    metadata.set(key, { isPublic: visibility === 'public', bytes });
    size += Buffer.byteLength(key) + bytes.length;
  }
  atMost(metadata.size, 16, 'metadata sections');
  atMost(size, MiB, 'bytes of metadata');
  return metadata;
}

/** Returns the number of operators. */
function checkCode({ functions }: WasmModule): number {
  let operators = 0;
  for (const { code } of functions) {
    let complexity = 0;
    for (const at = new Instructions(code); at.next(); operators++) {
      complexity += operatorComplexity(at.opcode);
      if (TABLE_CHANGES.has(at.opcode)) refuse('A function changes the table.');
    }
    // Each operator weighs at least 1, so this also keeps to the limit of a million operators.
    atMost(complexity, 1_000_000, 'units of complexity in one function');
  }
  return operators;
}
