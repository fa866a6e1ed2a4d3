// A copy of a canister's module that notes which blocks its start leaves, and which of them each later call reads.
import { functionNamed, indexOfFunction, indexOfSystemCall, wrapFunction } from '../azle-functions.ts';
import { i32Expression, rewriteCode } from '../wasm/instructions.ts';
import { addFunction, addGlobal, PAGE_BYTES, type DefinedFunction, type WasmModule } from '../wasm/module.ts';
import { Op, ValueType, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import { ALIGNMENT } from './areas.ts';
import { MOVE_BLOCK, type Block } from './packing.ts';

/** Notes are kept for each aligned piece of the first 32 MiB, where JavaScript's room lies. Other addresses wrap. */
const PIECES = 2 ** 21;
const PIECE_BITS = Math.log2(ALIGNMENT);
/** A key and a size. */
const NOTE_BYTES = 8;
/**
 * No meter here ends code that never would, so the copy counts the turns of its loops, and traps past these.
 * The first is about ten times what a large schema's start takes.
 */
const MOST_TURNS = { start: 1e9, call: 2e7 };
/** Copying or filling 64 bytes counts as a turn. */
const TURN_BYTES_BITS = 6;
/** How far JavaScript's heap may grow beyond its room: 256 MiB. It is the build's own memory that is used. */
const MOST_ADDED_PAGES = 4096;
/** Offsets in the structures of QuickJS 0.8. */
const CONTEXT_RUNTIME = 16;
const OBJECT_SHAPES = { buckets: 232, table: 240, next: 40 };
const { i32 } = ValueType;

export class Trace {
  readonly module: WasmModule;
  /** Both lie after all that the canister itself may use. */
  readonly #notes: number;
  readonly #marks: number;
  /** The block of the start that each piece is part of. */
  readonly #owners = new Array<Block | undefined>(PIECES);

  constructor(canister: WasmModule, heapEnd: number) {
    this.#notes = (Math.ceil(heapEnd / PAGE_BYTES) + 2) * PAGE_BYTES;
    this.#marks = this.#notes + PIECES * NOTE_BYTES;
    const pages = (this.#marks + PIECES) / PAGE_BYTES;
    this.module = {
      ...canister,
      types: [...canister.types],
      exports: [...canister.exports],
      globals: [...canister.globals],
      functions: canister.functions.map((defined) => ({ ...defined })),
      memories: [{ min: pages, max: pages + MOST_ADDED_PAGES }],
      customs: [],
    };
    const turns = addGlobal(this.module, { type: i32, mutable: true, init: i32Expression(MOST_TURNS.start) });
    this.module.exports.push({ name: 'turns', kind: 'global', index: turns });
    for (const defined of this.module.functions) this.#markReadsAndCountTurns(defined, turns);
    this.#noteBlocks();
    this.#exportEvaluate();
  }

  /** Call it once the canister has started. Returns the number of blocks that the start has left. */
  begin({ buffer }: WebAssembly.Memory): number {
    const notes = new Uint32Array(buffer, this.#notes, 2 * PIECES);
    let count = 0;
    for (let piece = 0; piece < PIECES; piece++) {
      const size = notes[2 * piece + 1];
      if (!size) continue;
      this.#owners.fill(
        { key: notes[2 * piece] as number, size },
        piece,
        piece + Math.ceil(size / ALIGNMENT),
      );
      count++;
    }
    new Uint8Array(buffer, this.#marks, PIECES).fill(0);
    return count;
  }

  /** Call it before each call to the canister, to give that call its turns. */
  allowCall({ turns }: WebAssembly.Exports): void {
    (turns as WebAssembly.Global).value = MOST_TURNS.call;
  }

  /** The blocks of the start that have been read since the last time. */
  takeUsed({ buffer }: WebAssembly.Memory): Block[] {
    const marks = Buffer.from(buffer, this.#marks, PIECES);
    const used = new Set<Block>();
    for (let piece = marks.indexOf(1); piece >= 0; piece = marks.indexOf(1, piece + 1)) {
      const block = this.#owners[piece];
      if (block) used.add(block);
      marks[piece] = 0;
    }
    return [...used];
  }

  /**
   * Marks every shape of an object in QuickJS's hash table of them. A search reads all the shapes in its bucket, and
   * which those are depends on addresses that packing changes.
   */
  markObjectShapes({ memory, context }: WebAssembly.Exports): void {
    const { buffer } = memory as WebAssembly.Memory;
    const view = new DataView(buffer);
    const word = (address: number): number => view.getUint32(address, true);
    const marks = new Uint8Array(buffer, this.#marks, PIECES);
    const runtime = word(((context as WebAssembly.Global).value as number) + CONTEXT_RUNTIME);
    for (let bucket = 0; bucket < word(runtime + OBJECT_SHAPES.buckets); bucket++) {
      let shape = word(word(runtime + OBJECT_SHAPES.table) + 4 * bucket);
      for (; shape !== 0; shape = word(shape + OBJECT_SHAPES.next))
        marks[(shape >>> PIECE_BITS) % PIECES] = 1;
    }
  }

  /** Adds the entry `evaluate`, which runs its message's argument as a script. The text must end with a zero byte. */
  #exportEvaluate(): void {
    const { module } = this;
    const context = addGlobal(module, { type: i32, mutable: true, init: i32Expression(0) });
    wrapFunction(module, functionNamed(module, 'JS_NewContext'), (code, original) =>
      code.op(Op.localGet, 0).op(Op.call, original).op(Op.globalSet, context).op(Op.globalGet, context),
    );
    module.exports.push({ name: 'context', kind: 'global', index: context });
    const imported = (name: string): number => indexOfSystemCall(module, name);
    const code = new Writer();
    const length = (): Writer => code.op(Op.call, imported('msg_arg_data_size')).i32(1).op(Op.i32Sub);
    // The notes have been read by now, so the text can take their place. Its last byte serves as the file's name.
    code.i32(this.#notes).i32(0).op(Op.call, imported('msg_arg_data_size'));
    code.op(Op.call, imported('msg_arg_data_copy')).op(Op.globalGet, context).i32(this.#notes);
    length();
    length().i32(this.#notes).op(Op.i32Add).i32(0).op(Op.call, indexOfFunction(module, 'JS_Eval'));
    const index = addFunction(module, { params: [], results: [] }, code.op(Op.drop).op(Op.end).finish());
    module.exports.push({ name: 'canister_evaluate', kind: 'function', index });
  }

  #markReadsAndCountTurns(defined: DefinedFunction, turns: number): void {
    const params = this.module.types[defined.type]?.params.length ?? 0;
    const address = defined.locals.reduce((total, { count }) => total + count, params);
    defined.locals = [...defined.locals, { count: 1, type: i32 }];
    defined.code = rewriteCode(defined.code, ({ opcode, first, second }, out) => {
      // A larger offset is an address itself: of static data, or of the engine's base.
      if (opcode >= Op.i32Load && opcode < Op.i32Store && second < PAGE_BYTES)
        pieceOf(out.op(Op.localTee, address), address).i32(1).op(Op.i32Store8, 0, this.#marks);
      if (opcode === Op.memoryCopy || opcode === Op.memoryFill) {
        out.op(Op.localTee, address).op(Op.globalGet, turns).op(Op.localGet, address);
        out.i32(TURN_BYTES_BITS).op(Op.i32ShrU).op(Op.i32Sub).op(Op.globalSet, turns);
      }
      if (opcode !== Op.loop) return false;
      out.op(opcode).signed(first).op(Op.globalGet, turns).i32(1).op(Op.i32Sub).op(Op.localTee, address);
      out.op(Op.globalSet, turns).op(Op.localGet, address).i32(0).op(Op.i32LtS);
      out.op(Op.if, VOID).op(Op.unreachable).op(Op.end);
      return true;
    });
  }

  #noteBlocks(): void {
    const { module } = this;
    const [BLOCK, SIZE, KEY] = [0, 1, 2];
    const noteOf = (code: Writer): Writer => pieceOf(code, BLOCK).i32(NOTE_BYTES).op(Op.i32Mul);
    wrapFunction(module, functionNamed(module, MOVE_BLOCK), (code) => {
      noteOf(code).op(Op.localGet, KEY).op(Op.i32Store, 2, this.#notes);
      noteOf(code)
        .op(Op.localGet, SIZE)
        .op(Op.i32Store, 2, this.#notes + 4)
        .op(Op.localGet, BLOCK);
    });
    for (const name of ['free', 'realloc']) {
      wrapFunction(module, functionNamed(module, name), (code, original) => {
        noteOf(code)
          .i32(0)
          .op(Op.i32Store, 2, this.#notes + 4)
          .op(Op.localGet, BLOCK);
        if (name === 'realloc') code.op(Op.localGet, SIZE);
        code.op(Op.call, original);
      });
    }
  }
}

const pieceOf = (code: Writer, address: number): Writer =>
  code
    .op(Op.localGet, address)
    .i32(PIECE_BITS)
    .op(Op.i32ShrU)
    .i32(PIECES - 1)
    .op(Op.i32And);
