import type { CanisterModule } from '../module/module-types.ts';
import type { Heap, HeapImage } from './heap.ts';
import type { Closure } from './outgoing-call.ts';

/** A copy of an instance's state. */
export interface InstanceImage {
  readonly heap: HeapImage;
  readonly globals: readonly unknown[];
}

/** An instantiated module: the heap and globals that an upgrade drops. */
export interface Instance {
  readonly module: CanisterModule;
  readonly heap: Heap;
  /** The instructions that are left. */
  readonly budget: WebAssembly.Global;
  /** The execution that system calls belong to. */
  running: object | undefined;
  has(entry: string): boolean;
  /** Runs an export or a callback. */
  enter(entry: string | Closure): void;
  /** Returns a function that puts the heap and the globals back as they are now. */
  checkpoint(): () => void;
  image(): InstanceImage;
}
