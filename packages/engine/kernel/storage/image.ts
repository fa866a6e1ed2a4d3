import { free, malloc } from '../support/heap';
import { charge, chargeToStrangers } from './budget';
import { BLOCK_BYTES } from './stable';

const HEADER_BYTES = 8;
export const IMAGE_BYTES = HEADER_BYTES + BLOCK_BYTES;

/** One block of the file in the heap: a branch's own write, or an old block that branches share. */
@unmanaged
export class Image {
  references: u32;
  written: bool;
  /** It is kept for a caller with a grant, because one with none wrote over the block. */
  isStrangersDoing: bool;

  /** A new image, whose one reference is the caller's. Null when the heap is full. */
  static create(written: bool): Image | null {
    const pointer = malloc(IMAGE_BYTES);
    if (pointer == 0) return null;
    charge(IMAGE_BYTES);
    const image = changetype<Image>(pointer);
    image.references = 1;
    image.written = written;
    image.isStrangersDoing = false;
    return image;
  }

  get bytes(): usize {
    return changetype<usize>(this) + HEADER_BYTES;
  }

  putDownToStrangers(): void {
    if (!this.isStrangersDoing) chargeToStrangers(IMAGE_BYTES);
    this.isStrangersDoing = true;
  }

  release(): void {
    if (--this.references > 0) return;
    charge(-IMAGE_BYTES);
    if (this.isStrangersDoing) chargeToStrangers(-IMAGE_BYTES);
    free(changetype<usize>(this));
  }
}
