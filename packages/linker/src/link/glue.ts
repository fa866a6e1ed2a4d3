import { addFunction, emptyModule, internType, type FunctionType, type WasmModule } from '../wasm/module.ts';
import { Op } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';

/** Builds a small module of hand-written functions that stand between other modules. */
export class Glue {
  private readonly module = emptyModule();
  private readonly defined: { name: string; type: FunctionType; code: Uint8Array }[] = [];

  /** Imports a function, and returns its index. */
  use(module: string, name: string, type: FunctionType): number {
    return (
      this.module.imports.push({ module, name, kind: 'function', type: internType(this.module, type) }) - 1
    );
  }

  define(name: string, type: FunctionType, write: (code: Writer) => unknown): void {
    const code = new Writer();
    write(code);
    this.defined.push({ name, type, code: code.op(Op.end).finish() });
  }

  finish(): WasmModule {
    for (const { name, type, code } of this.defined) {
      this.module.exports.push({ name, kind: 'function', index: addFunction(this.module, type, code) });
    }
    return this.module;
  }
}
