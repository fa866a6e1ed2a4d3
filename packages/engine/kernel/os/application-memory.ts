// What the application takes for stable memory: the linker sends Azle's stable64_* calls here.
import { application, attach } from '../storage/stable-map';
import { trapWithError, WASM_PAGE_BITS } from '../storage/stable';
import { clearError, fail, Failure } from '../support/errors';

export function app_stable_size(): u64 {
  if (!attach()) trapWithError();
  return application.size >> WASM_PAGE_BITS;
}

export function app_stable_grow(pages: u64): i64 {
  const before = app_stable_size();
  if (pages >> 32 == 0 && application.resize((before + pages) << WASM_PAGE_BITS)) return before;
  clearError();
  return -1;
}

export function app_stable_read(target: u64, offset: u64, length: u64): void {
  checkRange(offset, length);
  application.read(offset, target, length);
}

export function app_stable_write(offset: u64, source: u64, length: u64): void {
  checkRange(offset, length);
  application.write(offset, source, length);
}

function checkRange(offset: u64, length: u64): void {
  const size = app_stable_size() << WASM_PAGE_BITS;
  if (offset <= size && length <= size - offset) return;
  fail(Failure.Internal, 'stable memory out of bounds');
  trapWithError();
}
