// Stable memory itself. A heap address is 64 bits wide here, as the application's lie outside the engine's heap.
import { trap } from '../ic0';
import { errorMessage, errorMessageLength } from '../support/errors';

@external('ic0', 'stable64_size')
export declare function stablePages(): u64;
@external('ic0', 'stable64_grow')
export declare function growStable(pages: u64): i64;
@external('ic0', 'stable64_read')
export declare function readStable(target: u64, offset: u64, length: u64): void;
@external('ic0', 'stable64_write')
export declare function writeStable(offset: u64, source: u64, length: u64): void;

export const WASM_PAGE_BITS: u64 = 16;
export const BLOCK_BITS: u64 = 12;
export const BLOCK_BYTES = 4096;

/** Room for one block, for the length of one function. */
export const spareBlock = memory.data(BLOCK_BYTES, 16);

const word = memory.data(8, 8);

export function loadStable<T>(offset: u64): T {
  readStable(word, offset, sizeof<T>());
  return load<T>(word);
}

export function storeStable<T>(offset: u64, value: T): void {
  store<T>(word, value);
  writeStable(offset, word, sizeof<T>());
}

export function zeroStable(offset: u64, length: u64): void {
  memory.fill(spareBlock, 0, BLOCK_BYTES);
  for (let done: u64 = 0; done < length; done += BLOCK_BYTES) {
    writeStable(offset + done, spareBlock, min<u64>(BLOCK_BYTES, length - done));
  }
}

/** Traps with the error register's message, where a failure cannot be returned to TypeScript. */
export function trapWithError(): void {
  trap(errorMessage(), errorMessageLength());
}
