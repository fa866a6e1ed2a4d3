// Cheaper forms of two routines that QuickJS calls very often.
import { functionNamed, indexOfFunction, wrapFunction } from './azle-functions.ts';
import { assume, AZLE } from './link/pinned.ts';
import { Instructions } from './wasm/instructions.ts';
import type { WasmModule } from './wasm/module.ts';
import { Op, ValueType, VOID } from './wasm/opcodes.ts';
import type { Writer } from './wasm/writer.ts';

export const GOLDEN_RATIO = 0x9e3779b1;

/**
 * A `Map` takes the low bits of a key's hash, which are the same for most objects and numbers. So it searches long
 * lists, over many pages. This mixes the other bits in. The order of a map's entries does not depend on it.
 */
export function mixMapHashes(azle: WasmModule): void {
  const hashKey = functionNamed(azle, 'map_hash_key');
  const index = indexOfFunction(azle, 'map_hash_key');
  const callsIt = (name: string): boolean => {
    const at = new Instructions(functionNamed(azle, name).code);
    while (at.next()) if (at.opcode === Op.call && at.first === index) return true;
    return false;
  };
  assume(AZLE, ['map_find_record', 'map_add_record'].every(callsIt), 'maps hash their keys in one function');
  const params = azle.types[hashKey.type]?.params ?? [];
  const HASH = params.length;
  const write = (code: Writer, original: number): void => {
    params.forEach((_, param) => code.op(Op.localGet, param));
    code
      .op(Op.call, original)
      .op(Op.localTee, HASH)
      .op(Op.localGet, HASH)
      .i32(16)
      .op(Op.i32ShrU)
      .op(Op.i32Xor);
    code.i32(GOLDEN_RATIO).op(Op.i32Mul).i32(16).op(Op.i32Rotl);
  };
  wrapFunction(azle, hashKey, write, [ValueType.i32]);
}

/** C's `memcpy` and `memmove` spend most of a short copy on aligning it, which Wasm does not need. */
export function quickenShortCopies(azle: WasmModule): void {
  const [TO, FROM, SIZE] = [0, 1, 2];
  const WIDTHS = [
    { bytes: 16, load: Op.v128Load, store: Op.v128Store },
    { bytes: 8, load: Op.i64Load, store: Op.i64Store },
    { bytes: 4, load: Op.i32Load, store: Op.i32Store },
    { bytes: 2, load: Op.i32Load16U, store: Op.i32Store16 },
    { bytes: 1, load: Op.i32Load8U, store: Op.i32Store8 },
  ];
  const write = (code: Writer): void => {
    code.op(Op.localGet, SIZE).i32(32).op(Op.i32GtU).op(Op.if, VOID);
    code.op(Op.localGet, TO).op(Op.localGet, FROM).op(Op.localGet, SIZE).op(Op.memoryCopy, 0, 0);
    code.op(Op.localGet, TO).op(Op.return).op(Op.end);
    // The first and the last piece cover the range between them. Both are read before either is written.
    for (const { bytes, load, store } of WIDTHS) {
      code.op(Op.localGet, SIZE).i32(bytes).op(Op.i32GeU).op(Op.if, VOID);
      code
        .op(Op.localGet, TO)
        .op(Op.localGet, SIZE)
        .i32(bytes)
        .op(Op.i32Sub)
        .op(Op.localTee, SIZE)
        .op(Op.i32Add);
      code.op(Op.localGet, FROM).op(Op.localGet, SIZE).op(Op.i32Add).op(load, 0, 0);
      code.op(Op.localGet, TO).op(Op.localGet, FROM).op(load, 0, 0).op(store, 0, 0).op(store, 0, 0);
      code.op(Op.localGet, TO).op(Op.return).op(Op.end);
    }
    code.op(Op.localGet, TO);
  };
  for (const name of ['memcpy', 'memmove']) wrapFunction(azle, functionNamed(azle, name), write);
}
