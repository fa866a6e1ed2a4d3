// While a canister starts, each new block gets a key, from its size, the JavaScript functions that ask for it, and how
// many such came before. A block that the table lists moves to the address given there, before anything points to it.
// The table is only advice. A wrong one costs pages and nothing else: each address is used once, for a block of its size.
import { indexOfFunction } from '../azle-functions.ts';
import { GOLDEN_RATIO } from '../native-routines.ts';
import { i32Expression } from '../wasm/instructions.ts';
import { addFunction, type DefinedFunction, type WasmModule } from '../wasm/module.ts';
import { Op, ValueType, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import { ALIGNMENT, COUNTER_BITS, ENTRY, TABLE_BITS, type Areas } from './areas.ts';

/** A block that was made during the start, and outlived it. */
export interface Block {
  key: number;
  size: number;
}

/** The name of the function that takes a new block, its size and its key, and returns where the block now is. */
export const MOVE_BLOCK = 'move_listed_block';

/** Offsets in the structures of QuickJS 0.8, which are only read. The checksum of Azle's module holds them still. */
const RUNTIME = { frame: 156 };
const FRAME = { caller: 0, function: 8, functionTag: 12 };
const OBJECT = { class: 6, bytecode: 32 };
const BYTECODE = { line: 72, column: 76 };
const [OBJECT_TAG, BYTECODE_FUNCTION_CLASS] = [-1, 13];

const { i32 } = ValueType;
/** With fewer, a migration's calls of a shared function would count with those that come after it. */
const FRAMES_IN_KEY = 3;
const TABLE_BYTES = ENTRY.bytes << TABLE_BITS;
/** Most blocks are not in the table, and the search for one ends at the first empty entry. */
const MOST_BLOCKS = 2 ** (TABLE_BITS - 1);
/** A larger one fills pages of its own wherever it lies. */
const LARGEST_BLOCK = 2 ** 17;

/** Adds a function that takes a new block and its size, and returns where the block now is. `runtime` is a global. */
export function addPacking(module: WasmModule, areas: Areas, runtime: number): number {
  const move = addMove(module, areas);

  const [BLOCK, SIZE, HASH, AT, FUNCTION] = [0, 1, 2, 3, 4];
  const code = new Writer().op(Op.localGet, SIZE).i32(GOLDEN_RATIO).op(Op.i32Mul).op(Op.localSet, HASH);
  const mixIn = (): Writer =>
    code.op(Op.localGet, HASH).i32(13).op(Op.i32Rotl).op(Op.i32Add).i32(GOLDEN_RATIO).op(Op.i32Mul);

  code.op(Op.block, VOID).op(Op.globalGet, runtime).op(Op.localTee, AT).op(Op.i32Eqz).op(Op.brIf, 0);
  for (let depth = 0; depth < FRAMES_IN_KEY; depth++) {
    code.op(Op.localGet, AT).op(Op.i32Load, 2, depth === 0 ? RUNTIME.frame : FRAME.caller);
    code.op(Op.localTee, AT).op(Op.i32Eqz).op(Op.brIf, 0);
    code.op(Op.localGet, AT).op(Op.i32Load, 2, FRAME.functionTag).i32(OBJECT_TAG).op(Op.i32Ne).op(Op.brIf, 0);
    code.op(Op.localGet, AT).op(Op.i32Load, 2, FRAME.function).op(Op.localTee, FUNCTION);
    code.op(Op.i32Load16U, 1, OBJECT.class).i32(BYTECODE_FUNCTION_CLASS).op(Op.i32Eq).op(Op.if, VOID);
    code.op(Op.localGet, FUNCTION).op(Op.i32Load, 2, OBJECT.bytecode).op(Op.localTee, FUNCTION);
    code.op(Op.i32Load, 2, BYTECODE.line).i32(16).op(Op.i32Shl);
    code.op(Op.localGet, FUNCTION).op(Op.i32Load, 2, BYTECODE.column).op(Op.i32Add);
    mixIn().op(Op.localSet, HASH).op(Op.end);
  }
  code.op(Op.end);

  code
    .op(Op.localGet, HASH)
    .i32(32 - COUNTER_BITS)
    .op(Op.i32ShrU)
    .i32(1)
    .op(Op.i32Shl)
    .op(Op.localTee, AT);
  code.op(Op.localGet, AT).op(Op.i32Load16U, 1, areas.counters).i32(1).op(Op.i32Add);
  code.op(Op.localTee, FUNCTION).op(Op.i32Store16, 1, areas.counters);
  code.op(Op.localGet, BLOCK).op(Op.localGet, SIZE).op(Op.localGet, FUNCTION);
  mixIn().op(Op.call, move).op(Op.end);
  return addFunction(module, { params: [i32, i32], results: [i32] }, code.finish(), [i32, i32, i32]);
}

function addMove(module: WasmModule, { table }: Areas): number {
  const [BLOCK, SIZE, KEY, AT, ADDRESS] = [0, 1, 2, 3, 4];
  const code = new Writer()
    .op(Op.localGet, KEY)
    .i32(32 - TABLE_BITS)
    .op(Op.i32ShrU);
  const field = (offset: number): Writer => code.op(Op.localGet, AT).op(Op.i32Load, 2, table + offset);
  code.i32(ENTRY.bytes).op(Op.i32Mul).op(Op.localSet, AT).op(Op.loop, VOID);
  field(ENTRY.size).op(Op.if, VOID);

  field(ENTRY.key).op(Op.localGet, KEY).op(Op.i32Eq).op(Op.if, VOID);
  field(ENTRY.size).op(Op.localGet, SIZE).op(Op.i32Eq).op(Op.if, VOID);
  field(ENTRY.address).op(Op.localTee, ADDRESS).op(Op.i32Eqz);
  code.op(Op.localGet, BLOCK).op(Op.i32Eqz).op(Op.i32Or).op(Op.i32Eqz).op(Op.if, VOID);
  code
    .op(Op.localGet, AT)
    .i32(0)
    .op(Op.i32Store, 2, table + ENTRY.address);
  code.op(Op.localGet, ADDRESS).op(Op.localGet, BLOCK).op(Op.localGet, SIZE).op(Op.memoryCopy, 0, 0);
  code.op(Op.localGet, BLOCK).op(Op.call, indexOfFunction(module, 'free'));
  code.op(Op.localGet, ADDRESS).op(Op.return).op(Op.end).op(Op.end).op(Op.end);

  code.op(Op.localGet, AT).i32(ENTRY.bytes).op(Op.i32Add).op(Op.localSet, AT).op(Op.br, 1);
  code.op(Op.end).op(Op.end).op(Op.localGet, BLOCK).op(Op.end);
  const index = addFunction(module, { params: [i32, i32, i32], results: [i32] }, code.finish(), [i32, i32]);
  (module.functions.at(-1) as DefinedFunction).name = MOVE_BLOCK;
  return index;
}

/** Writes the table that packs these blocks, in their order, as far as they fit. */
export function packBlocks(module: WasmModule, areas: Areas, blocks: readonly Block[]): void {
  const table = Buffer.alloc(TABLE_BYTES);
  let address = areas.packed;
  for (const { key, size } of blocks.filter((block) => block.size <= LARGEST_BLOCK).slice(0, MOST_BLOCKS)) {
    let at = (key >>> (32 - TABLE_BITS)) * ENTRY.bytes;
    while (table.readUInt32LE(at + ENTRY.size) !== 0) at += ENTRY.bytes;
    // The last entry stays empty, to end every search.
    if (at === TABLE_BYTES - ENTRY.bytes || address + size > areas.end) continue;
    table.writeUInt32LE(key, at + ENTRY.key);
    table.writeUInt32LE(size, at + ENTRY.size);
    table.writeUInt32LE(address, at + ENTRY.address);
    address += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
  }
  module.data.push({ offset: i32Expression(areas.table), bytes: table });
}
