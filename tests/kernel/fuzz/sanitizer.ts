import { createValueEngine } from '../../../packages/engine/src/values/create-value-engine.ts';
import { engineEndPage, scriptRoom } from '../../../packages/linker/src/link/heap.ts';
import { i32Value } from '../../../packages/linker/src/wasm/instructions.ts';
import { findExport, functionImports, PAGE_BYTES } from '../../../packages/linker/src/wasm/module.ts';
import { parseModule } from '../../../packages/linker/src/wasm/parse.ts';
import { nodeBridge } from '../../../packages/node-engine/src/node-bridge.ts';
import { kernelDataStart, sanitizedModule } from './sanitized-module.ts';

const HEAP_MIB = 64;

/**
 * A value engine that traps when its kernel touches any byte outside its own static data, its live blocks and the
 * call's input. It has no stable memory: a call to that traps too, so nothing can change the database.
 */
export function sanitizedValues() {
  const engine = sanitizedModule();
  const module = parseModule(engine);
  const staticEnd = i32Value(
    module.functions[findExport(module, 'function', 'kernel_static_end') - functionImports(module).length]
      .code,
  );
  const { start: inputAt, end: roomEnd } = scriptRoom(module);
  const heapEnd = engineEndPage(module, HEAP_MIB) * PAGE_BYTES;
  const usable = new Uint8Array(heapEnd).fill(1, kernelDataStart(), staticEnd);
  const blocks = new Map();
  const state = { accesses: 0, liveBytes: 0, allocationsLeft: Infinity, withholdsLastByteOf: -1 };
  let inputEnd = inputAt;
  // As SQLite starts, it has the kernel write to its stack.
  let hasStarted = false;

  const ic0 = {
    may_allocate: () => state.allocationsLeft-- > 0,
    mark(start, size, isUsable) {
      if (isUsable) blocks.set(start, size);
      else if (start >= staticEnd) {
        size = blocks.get(start);
        if (!blocks.delete(start)) throw new Error(`A free of ${start}, which is not a block.`);
      }
      if (start >= staticEnd) state.liveBytes += isUsable ? size : -size;
      usable.fill(isUsable, start, start + size - Number(isUsable && size === state.withholdsLastByteOf));
    },
    check(address, offset, size) {
      state.accesses++;
      const start = (address >>> 0) + offset;
      // Gaps are wider than any access, so its two ends tell.
      const isInput = start >= inputAt && start < roomEnd;
      const isAllowed = isInput ? start + size <= inputEnd : usable[start] && usable[start + size - 1];
      if (!isAllowed && hasStarted)
        throw new Error(`An access of ${size} bytes at ${start} is out of bounds.`);
      return address;
    },
  };
  const bridge = nodeBridge(() => ic0, { engine, heapMiB: HEAP_MIB });
  hasStarted = true;
  const callWithBytes = (operation, bytes) => {
    inputEnd = inputAt + bytes.length;
    return bridge.callWithBytes(operation, bytes);
  };
  const values = createValueEngine({
    ...bridge,
    callWithBytes,
    call: (operation) => callWithBytes(operation, new Uint8Array()),
    callWithText: (operation, text) => callWithBytes(operation, Buffer.from(text)),
  });
  return { values, state };
}
