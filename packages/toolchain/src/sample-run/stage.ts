// Just enough of the IC to start a canister and call it. Nothing is metered or undone, and no timer or call goes out.
import { emitModule, PAGE_BYTES, type WasmModule } from '#linker/wasm';
import { idleSystemCalls } from '../idle-system-calls.ts';

export interface Message {
  /** The export's name without `canister_`, such as `query batch_query`. */
  entry: string;
  caller: Uint8Array;
  argument: Uint8Array;
  /** The method that `inspect_message` is asked about. */
  method?: string;
}

const NO_BYTES = new Uint8Array();
const OWN_ID = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 1, 1, 1);
/** Fixed, so that the same sources give the same module. */
const TIME = BigInt(Date.UTC(2026, 0)) * 1_000_000n;
const MOST_STABLE_PAGES = 4096;
/** What system calls may copy in all. One turn of a loop can ask for megabytes, so counting turns does not bound this. */
const MOST_COPIED_BYTES = 2 ** 30;

export class Stage {
  readonly #compiled: WebAssembly.Module;
  readonly #ic0: WebAssembly.ModuleImports;
  #exports: WebAssembly.Exports = {};
  readonly #stable = new WebAssembly.Memory({ initial: 0, maximum: MOST_STABLE_PAGES });
  #message: Message = { entry: '', caller: NO_BYTES, argument: NO_BYTES };
  #reply: Uint8Array[] = [];
  #copiedBytes = 0;

  constructor(module: WasmModule) {
    this.#compiled = new WebAssembly.Module(emitModule(module));
    this.#ic0 = { ...idleSystemCalls(module), ...this.#messageCalls(), ...this.#stableCalls() };
  }

  get exports(): WebAssembly.Exports {
    return this.#exports;
  }

  get memory(): WebAssembly.Memory {
    return this.#exports.memory as WebAssembly.Memory;
  }

  /** Runs `init` or `post_upgrade`, on a new heap. */
  start(message: Message): void {
    this.#exports = new WebAssembly.Instance(this.#compiled, { ic0: this.#ic0 }).exports;
    this.send(message);
  }

  has(entry: string): boolean {
    return `canister_${entry}` in this.#exports;
  }

  /** Returns the reply, which is empty if there was none or the canister has no such entry. Throws at a trap. */
  send(message: Message): Uint8Array {
    this.#message = message;
    this.#reply = [];
    (this.#exports[`canister_${message.entry}`] as (() => void) | undefined)?.();
    return new Uint8Array(Buffer.concat(this.#reply));
  }

  #heap(address: number | bigint, length: number | bigint): Uint8Array {
    if ((this.#copiedBytes += Number(length)) > MOST_COPIED_BYTES)
      throw new WebAssembly.RuntimeError('The canister has copied too much.');
    return new Uint8Array(this.memory.buffer, Number(address) >>> 0, Number(length));
  }

  #messageCalls(): WebAssembly.ModuleImports {
    const source = (name: string, bytes: () => Uint8Array): WebAssembly.ModuleImports => ({
      [`${name}_size`]: () => bytes().length,
      [`${name}_copy`]: (target: number, offset: number, length: number) =>
        this.#heap(target, length).set(bytes().subarray(offset, offset + length)),
    });
    return {
      ...source('msg_arg_data', () => this.#message.argument),
      ...source('msg_caller', () => this.#message.caller),
      ...source('msg_method_name', () => Buffer.from(this.#message.method ?? '')),
      ...source('canister_self', () => OWN_ID),
      msg_reply_data_append: (start: number, length: number) =>
        this.#reply.push(this.#heap(start, length).slice()),
      canister_cycle_balance128: (target: number) => this.#heap(target, 16).fill(0).fill(0x7f, 0, 7),
      in_replicated_execution: () => Number(!/^(query|inspect)/.test(this.#message.entry)),
      time: () => TIME,
      trap: (start: number, length: number): never => {
        throw new WebAssembly.RuntimeError(Buffer.from(this.#heap(start, length)).toString());
      },
    };
  }

  #stableCalls(): WebAssembly.ModuleImports {
    const pages = (): number => this.#stable.buffer.byteLength / PAGE_BYTES;
    const stable = (offset: bigint, length: bigint): Uint8Array =>
      new Uint8Array(this.#stable.buffer, Number(offset), Number(length));
    return {
      stable64_size: () => BigInt(pages()),
      stable64_grow: (added: bigint) =>
        BigInt(pages() + Number(added) > MOST_STABLE_PAGES ? -1 : this.#stable.grow(Number(added))),
      stable64_read: (target: bigint, offset: bigint, length: bigint) =>
        this.#heap(target, length).set(stable(offset, length)),
      stable64_write: (offset: bigint, source: bigint, length: bigint) =>
        stable(offset, length).set(this.#heap(source, length)),
    };
  }
}
