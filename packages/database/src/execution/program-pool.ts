import type { Access } from '../access/access.ts';
import type { Program } from './program.ts';

/** Where a cached program is filed. */
export interface Entry {
  readonly programs: Map<string, Map<Access, Program>>;
  readonly shape: string;
  readonly access: Access;
}

// In JavaScript a plan's memory grows with its shape, so a pool is measured in bytes of shape.
export const CAPACITY = 256 * 1024;
const OVERHEAD = 512;
const weightOf = ({ shape }: Entry): number => shape.length + OVERHEAD;

/** Cached programs that may be evicted, oldest first. */
export class ProgramPool {
  readonly #entries: Entry[] = [];
  readonly #heaviest: number;
  #weight = 0;

  /** A program that weighs more than `heaviest` is not kept, so it pushes out no others. */
  constructor(heaviest: number) {
    this.#heaviest = heaviest;
  }

  get size(): number {
    return this.#entries.length;
  }

  add(entry: Entry): void {
    this.#entries.push(entry);
    this.#weight += weightOf(entry);
  }

  /** Evicts until the pool is within its capacity, and `isShort` no longer holds. */
  trim(isShort: () => boolean): void {
    const newest = this.#entries.at(-1);
    if (newest && weightOf(newest) > this.#heaviest) this.#evict(this.#entries.pop() as Entry);
    while (this.size > 0 && (this.#weight > CAPACITY || isShort()))
      this.#evict(this.#entries.shift() as Entry);
  }

  #evict(entry: Entry): void {
    const { programs, shape, access } = entry;
    const known = programs.get(shape);
    known?.get(access)?.dispose();
    known?.delete(access);
    if (known?.size === 0) programs.delete(shape);
    this.#weight -= weightOf(entry);
  }
}
