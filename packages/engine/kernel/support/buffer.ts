import { commonArea, preferArea } from './areas';
import { free, malloc } from './heap';

const SMALLEST = 256;
const LARGEST = 1 << 30;
/** `clear` gives back a larger block than this, so that one big request does not hold on to the heap. */
const KEPT = 16384;

/**
 * Growable bytes. A failed allocation sets `failed` and drops that write, so a writer checks once, at its end.
 * Zeroed memory is an empty buffer: `changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>()))`.
 */
@unmanaged
export class ByteBuffer {
  data: usize;
  length: i32;
  capacity: i32;
  failed: bool;

  /** Makes room for `count` more bytes. `data` may move. */
  @inline
  reserve(count: i32): bool {
    return <u32>count <= <u32>(this.capacity - this.length) || this.grow(count);
  }

  /** Adds `count` bytes for the caller to fill, and returns their address; 0 when the heap is full. */
  extend(count: i32): usize {
    if (!this.reserve(max(count, 1))) return 0;
    const start = this.data + this.length;
    this.length += count;
    return start;
  }

  /** Adds a number, little-endian. */
  @inline
  push<T>(value: T): void {
    if (this.reserve(sizeof<T>())) {
      store<T>(this.data + this.length, value);
      this.length += sizeof<T>();
    }
  }

  append(source: usize, count: i32): void {
    if (!this.reserve(count)) return;
    memory.copy(this.data + this.length, source, count);
    this.length += count;
  }

  appendAscii(text: string): void {
    for (let i = 0; i < text.length; i++) this.push<u8>(<u8>text.charCodeAt(i));
  }

  appendDecimal(value: i64): void {
    if (value < 0) this.push<u8>(0x2d);
    let rest = <u64>(value < 0 ? -value : value);
    let digits = 1;
    for (let bound: u64 = 10; digits < 19 && rest >= bound; bound *= 10) digits++;
    const start = this.extend(digits);
    if (start == 0) return;
    while (digits-- > 0) {
      store<u8>(start + digits, 0x30 + <u8>(rest % 10));
      rest /= 10;
    }
  }

  clear(): void {
    if (this.capacity > KEPT) this.release();
    this.length = 0;
    this.failed = false;
  }

  /** Clears a buffer that every call uses, and leaves it so many bytes in a page that every call pays for. */
  clearInCommonArea(capacity: i32): void {
    this.length = 0;
    this.failed = false;
    if (this.capacity == capacity) return;
    this.release();
    commonArea.rewind();
    const preferred = preferArea(commonArea);
    this.moveTo(capacity);
    preferArea(preferred);
  }

  release(): void {
    free(this.data);
    this.data = 0;
    this.length = 0;
    this.capacity = 0;
    this.failed = false;
  }

  private grow(count: i32): bool {
    if (<u32>count <= <u32>(LARGEST - this.length)) {
      const needed = this.length + count;
      const doubled = max(SMALLEST, min(this.capacity, LARGEST >> 1) << 1);
      if (this.moveTo(max(needed, doubled))) return true;
      if (needed < doubled && this.moveTo(needed + ((doubled - needed) >> 3))) return true;
    }
    this.failed = true;
    return false;
  }

  private moveTo(capacity: i32): bool {
    const data = malloc(capacity);
    if (data == 0) return false;
    memory.copy(data, this.data, this.length);
    free(this.data);
    this.data = data;
    this.capacity = capacity;
    return true;
  }
}
