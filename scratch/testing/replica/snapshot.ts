import type { InstanceImage } from '../execution/instance.ts';
import type { StableMemory } from '../execution/stable-memory.ts';
import { WasmInstance } from '../execution/wasm-instance.ts';
import { noCost } from '../cost.ts';
import type { CanisterModule } from '../module/module-types.ts';
import { CallRejected, reject } from '../rejection.ts';
import type { CanisterState } from './canister-state.ts';

/** What the IC keeps in a canister snapshot. The timer, the cycles, the controllers and the log are not in it. */
export interface Snapshot {
  readonly module: CanisterModule;
  readonly image: InstanceImage;
  readonly stable: StableMemory;
  readonly certifiedData: Uint8Array;
}

export function takeSnapshot({ name, instance, stable, certifiedData }: CanisterState): Snapshot {
  if (!instance) {
    throw new CallRejected(
      reject('noModule', `Canister ${name} contains no Wasm module to take a snapshot of.`),
      noCost(),
    );
  }
  return { module: instance.module, image: instance.image(), stable: stable.copy(), certifiedData };
}

/** No code runs, so a canister can tell only by its version and the time. */
export function loadSnapshot(canister: CanisterState, snapshot: Snapshot): void {
  const instance = new WasmInstance(snapshot.module);
  instance.restore(snapshot.image);
  instance.heap.undoable = true;
  canister.instance = instance;
  canister.stable = snapshot.stable.copy();
  canister.certifiedData = snapshot.certifiedData;
  canister.version++;
}
