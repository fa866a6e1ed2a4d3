// Takes the place of support/area.ts. It has no room, so every block lies on the heap, with gaps around it.

@unmanaged
export class Area {
  freeBytes: u32;

  open(_start: usize, _bytes: u32): void {}

  take(_size: usize): usize {
    return 0;
  }

  rewind(): void {}

  giveBack(_pointer: usize): void {}
}
