import { Exported, GLOBAL_BYTES, GLOBALS, HOOK_MODULE } from '../module/host-memory-map.ts';
import type { CanisterModule } from '../module/module-types.ts';
import { Trap, violation } from '../rejection.ts';
import type { Execution } from './execution.ts';
import { Heap, outOfBounds } from './heap.ts';
import type { Instance, InstanceImage } from './instance.ts';
import type { Closure, Environment } from './outgoing-call.ts';
import { SYSTEM_CALLS } from './system-api.ts';
import type { SystemCall } from './system-call.ts';

/** A module in Node's WebAssembly, with the system API bound to whichever execution is running. */
export class WasmInstance implements Instance {
  readonly heap: Heap;
  readonly budget: WebAssembly.Global;

  running: Execution | undefined;
  private readonly exports: WebAssembly.Exports;
  private readonly globals: WebAssembly.Global[];

  constructor(readonly module: CanisterModule) {
    const ic0 = Object.fromEntries([...SYSTEM_CALLS].map(([name, call]) => [name, this.bind(name, call)]));
    const hooks = {
      beforeWrite: (line: number) => this.heap.beforeWrite(line),
      growHeap: (pages: number) => this.execution.growHeap(pages >>> 0),
      outOfBounds: () => {
        throw outOfBounds();
      },
    };
    const { exports } = new WebAssembly.Instance(module.compiled, { ic0, [HOOK_MODULE]: hooks });
    this.exports = exports;
    this.budget = exports[Exported.budget] as WebAssembly.Global;
    this.globals = Object.keys(exports)
      .filter((name) => name.startsWith(Exported.globalPrefix))
      .map((name) => exports[name] as WebAssembly.Global);
    this.heap = new Heap(
      exports[Exported.memory] as WebAssembly.Memory,
      exports[Exported.heapPages] as WebAssembly.Global,
      module.maxHeapPages,
    );
  }

  has(entry: string): boolean {
    return typeof this.exports[entry] === 'function';
  }

  enter(entry: string | Closure): void {
    if (typeof entry === 'string') (this.exports[entry] as () => void)();
    else this.callbackAt(entry.index)(entry.environment);
  }

  checkpoint(): () => void {
    const restoreHeap = this.heap.checkpoint();
    this.enter(Exported.storeGlobals);
    const values = this.heap.bytes.slice(GLOBALS, GLOBALS + this.globals.length * GLOBAL_BYTES);
    return () => {
      restoreHeap();
      this.heap.bytes.set(values, GLOBALS);
      this.enter(Exported.loadGlobals);
    };
  }

  image(): InstanceImage {
    return { heap: this.heap.image(), globals: this.globals.map((global): unknown => global.value) };
  }

  restore({ heap, globals }: InstanceImage): void {
    this.heap.restore(heap);
    this.globals.forEach((global, index) => (global.value = globals[index]));
  }

  private get execution(): Execution {
    if (!this.running) throw new Error('The canister runs outside an execution.');
    return this.running;
  }

  private callbackAt(index: number): (environment: Environment) => void {
    const table = this.exports[Exported.table] as WebAssembly.Table | undefined;
    const callback: unknown = table && index < table.length ? table.get(index) : null;
    if (typeof callback === 'function') return callback as (environment: Environment) => void;
    throw new Trap('trapped', 'Canister trapped: the callback is not in the table');
  }

  private bind(
    name: string,
    { params, results, contexts, cost, run }: SystemCall,
  ): (...values: (number | bigint)[]) => unknown {
    const widensResult = this.module.isMemory64 && results[0] === 'I';
    return (...values) => {
      const { execution } = this;
      if (!contexts.has(execution.context))
        throw violation(`"ic0.${name}" cannot be executed in ${execution.context} mode.`);
      execution.systemCall = name;
      execution.charge(cost);
      // Wasm hands its integers over signed, and the system API's are all unsigned.
      const unsigned = values.map((value, index) => {
        if (typeof value === 'number') return value >>> 0;
        return params[index] === 'I' ? Number(BigInt.asUintN(64, value)) : BigInt.asUintN(64, value);
      });
      const result = run(execution, ...(unsigned as never[]));
      return widensResult ? BigInt(result as number) : result;
    };
  }
}
