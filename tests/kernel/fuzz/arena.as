// Takes the place of values/arena.ts: each piece is a block of its own, so an overrun cannot hide in the next.
import { failOutOfMemory } from '../support/errors';
import { free, malloc } from '../support/heap';

@unmanaged
export class Arena {
  /** A list of pairs: a piece, and the pair before. */
  private last: usize;

  take(bytes: i32): usize {
    const pair = malloc(8);
    if (pair == 0) return <usize>failOutOfMemory();
    const piece = malloc(bytes);
    store<usize>(pair, piece);
    store<usize>(pair, this.last, 4);
    this.last = pair;
    return piece != 0 ? piece : <usize>failOutOfMemory();
  }

  copyOf(source: usize, bytes: i32): usize {
    const copy = this.take(bytes);
    if (copy != 0) memory.copy(copy, source, bytes);
    return copy;
  }

  reset(spare: usize = 0, spareBytes: i32 = 0): void {
    while (this.last != 0) {
      const pair = this.last;
      this.last = load<usize>(pair, 4);
      free(load<usize>(pair));
      free(pair);
    }
  }
}
