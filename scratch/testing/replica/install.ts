import type { CallCost } from '../cost.ts';
import type { Context } from '../execution/contexts.ts';
import { Execution } from '../execution/execution.ts';
import type { Instance } from '../execution/instance.ts';
import { StableMemory } from '../execution/stable-memory.ts';
import { WasmInstance } from '../execution/wasm-instance.ts';
import { CYCLES, cyclesPerInstruction, INSTRUCTIONS, LIMITS } from '../limits.ts';
import { Exported } from '../module/host-memory-map.ts';
import type { CanisterModule } from '../module/module-types.ts';
import { CallRejected, reject, type Reject } from '../rejection.ts';
import { openCall } from './call-context.ts';
import type { CanisterState } from './canister-state.ts';
import type { Subnet } from './subnet.ts';

/** What an install or an upgrade cost. */
export interface InstallCost extends CallCost {
  /** The IC's charge for compiling the module. It counts against the limit, and in `cycles`, on top of `instructions`. */
  compileInstructions: number;
}

export interface Installation {
  module: CanisterModule;
  /** An install starts from empty stable memory, whatever the canister held. */
  mode: 'install' | 'upgrade';
  caller: Uint8Array;
  arg: Uint8Array;
  /** Whether an upgrade keeps the heap. By default it does for a module that asks for it, as the IC's tools do. */
  keepsHeap?: boolean;
  skipsPreUpgrade?: boolean;
}

/** The metadata by which a Motoko module says that its state lives in the heap. */
const PERSISTENT_HEAP = 'enhanced-orthogonal-persistence';

/** Replaces the canister's code. If any step traps, it throws and the canister stays as it was. */
export function installCode(
  subnet: Subnet,
  canister: CanisterState,
  installation: Installation,
): InstallCost {
  const { module, mode, caller, arg } = installation;
  const call = openCall({ caller, method: '', arg });
  const compileInstructions = module.operatorCount * INSTRUCTIONS.compiledOperator;

  const previous = mode === 'upgrade' ? canister.instance : undefined;
  const keepsHeap =
    installation.keepsHeap ?? [previous?.module, module].every((each) => each?.metadata.has(PERSISTENT_HEAP));
  if (previous?.module.metadata.has(PERSISTENT_HEAP) && !keepsHeap && installation.keepsHeap === undefined) {
    const problem = `Canister ${canister.name} keeps its state in the heap, which the new module would drop.`;
    throw new CallRejected(reject('contractViolation', problem), call.cost);
  }

  const step = (instance: Instance | undefined, context: Context, entry: string): Reject | undefined => {
    if (!instance?.has(entry)) return undefined;
    const instructions = LIMITS.install.instructions - compileInstructions - call.cost.instructions;
    const limits = { ...LIMITS.install, instructions };
    return new Execution(subnet, canister, instance, { context, entry, call, limits }).run().failure;
  };
  const replace = (): Reject | undefined => {
    const instance = new WasmInstance(module);
    if (previous && keepsHeap) instance.heap.restore(previous.heap.image());
    canister.instance = instance;
    canister.timer = 0n;
    if (mode === 'install') {
      canister.stable = new StableMemory();
      canister.certifiedData = new Uint8Array();
    }
    const entry = mode === 'install' ? 'canister_init' : 'canister_post_upgrade';
    const failure = step(instance, 'start', Exported.start) ?? step(instance, 'init', entry);
    instance.heap.undoable = true;
    return failure;
  };
  const failure = canister.tentatively(
    () =>
      step(installation.skipsPreUpgrade ? undefined : previous, 'pre-upgrade', 'canister_pre_upgrade') ??
      replace(),
    (trap) => !trap,
  );

  call.cost.cycles =
    CYCLES.execution + (compileInstructions + call.cost.instructions) * cyclesPerInstruction(module);
  canister.pay(call.cost.cycles);
  if (failure) throw new CallRejected(failure, call.cost);
  canister.version++;
  return { ...call.cost, compileInstructions };
}
