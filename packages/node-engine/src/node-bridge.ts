import { MAILBOX_BYTES, mailboxIn, type Bridge } from '#engine';
import { engineEndPage, engineModule, scriptRoom, standaloneEngine } from '#linker';
import { functionImports, PAGE_BYTES, parseModule, type WasmModule } from '#linker/wasm';
import { messageOf } from '#schema';

/** Makes the `ic0` functions that the kernel calls. `heap()` is the engine's memory; do not keep what it returns. */
export type SystemCalls = (heap: () => Uint8Array) => object;

export interface NodeBridgeOptions {
  heapMiB?: number;
  /** Another engine's Wasm than this package's. */
  engine?: Uint8Array;
}

interface EngineExports {
  memory: WebAssembly.Memory;
  engine_start(endPage: number): void;
  bridge_call(input: number, length: number): void;
  bridge_mailbox(): number;
  bridge_output(): number;
  bridge_output_size(): number;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const NO_INPUT = new Uint8Array();
const compiled = new WeakMap<Uint8Array, { structure: WasmModule; module: WebAssembly.Module }>();

/** Starts an engine of its own in this process. */
export function nodeBridge(systemCalls: SystemCalls, options: NodeBridgeOptions = {}): Bridge {
  const { structure, module } = compile(options.engine ?? engineModule());
  const endPage = engineEndPage(structure, options.heapMiB);
  let view = NO_INPUT;
  // A view is emptied when the memory grows.
  const heap = (): Uint8Array => (view.length > 0 ? view : (view = new Uint8Array(engine.memory.buffer)));
  const ic0 = { ...unavailable(structure), in_replicated_execution: (): number => 0, ...systemCalls(heap) };
  const engine = new WebAssembly.Instance(module, { ic0 }).exports as unknown as EngineExports;

  // Input lies where JavaScript's memory does in a canister: in its room, or if that is too small, beyond the heap's end.
  const room = scriptRoom(structure);
  const placeFor = (bytes: number): number => {
    if (bytes < room.end - room.start) return room.start;
    const missing = endPage * PAGE_BYTES + bytes - heap().length;
    if (missing > 0) engine.memory.grow(Math.ceil(missing / PAGE_BYTES));
    return endPage * PAGE_BYTES;
  };
  engine.engine_start(endPage);

  const registers = new Uint8Array(MAILBOX_BYTES);
  const { control, ints, floats, bigints } = mailboxIn(registers.buffer);
  const mailboxAt = engine.bridge_mailbox();
  let failure: Error | undefined;

  const callWithBytes = (operation: number, bytes: Uint8Array): number => {
    if (failure)
      throw new Error(`The engine cannot go on after a trap. Open the database again. ${failure.message}`, {
        cause: failure,
      });
    const inputAt = placeFor(bytes.length);
    control[0] = operation;
    heap().set(bytes, inputAt);
    heap().set(registers, mailboxAt);
    try {
      engine.bridge_call(inputAt, bytes.length);
    } catch (cause) {
      // The IC would undo the whole message. Here SQLite is left halfway through a call.
      failure = new Error(`The engine trapped: ${messageOf(cause)}`, {
        cause,
      });
      throw failure;
    }
    registers.set(heap().subarray(mailboxAt, mailboxAt + MAILBOX_BYTES));
    return control[1] ?? 0;
  };
  const output = (): Uint8Array => {
    const start = engine.bridge_output() >>> 0;
    return heap().subarray(start, start + engine.bridge_output_size());
  };

  return {
    ints,
    floats,
    bigints,
    call: (operation) => callWithBytes(operation, NO_INPUT),
    callWithText: (operation, text) => callWithBytes(operation, encoder.encode(text)),
    callWithBytes,
    takeText: () => decoder.decode(output()),
    takeBytes: () => output().slice(),
  };
}

function compile(binary: Uint8Array): { structure: WasmModule; module: WebAssembly.Module } {
  const result = compiled.get(binary) ?? {
    structure: parseModule(binary),
    module: new WebAssembly.Module(standaloneEngine(binary) as Uint8Array<ArrayBuffer>),
  };
  compiled.set(binary, result);
  return result;
}

function unavailable(engine: WasmModule): WebAssembly.ModuleImports {
  const refuse = (name: string) => (): never => {
    throw new Error(`ic0.${name} is not available in Node.`);
  };
  return Object.fromEntries(functionImports(engine).map(({ name }) => [name, refuse(name)]));
}
