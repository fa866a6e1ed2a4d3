import type { CallCost } from '../cost.ts';
import type { Context } from '../execution/contexts.ts';
import { Execution } from '../execution/execution.ts';
import type { Instance } from '../execution/instance.ts';
import { StableMemory } from '../execution/stable-memory.ts';
import { WasmInstance } from '../execution/wasm-instance.ts';
import { CYCLES, INSTRUCTIONS, LIMITS } from '../limits.ts';
import { Exported } from '../module/host-memory-map.ts';
import type { CanisterModule } from '../module/module-types.ts';
import { CallRejected, type Reject } from '../rejection.ts';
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
}

/** Replaces the canister's code. If any step traps, it throws and the canister stays as it was. */
export function installCode(
  subnet: Subnet,
  canister: CanisterState,
  installation: Installation,
): InstallCost {
  const { module, mode, caller, arg } = installation;
  const call = openCall({ caller, method: '', arg });
  const compileInstructions = module.operatorCount * INSTRUCTIONS.compiledOperator;

  const step = (instance: Instance | undefined, context: Context, entry: string): Reject | undefined => {
    if (!instance?.has(entry)) return undefined;
    const instructions = LIMITS.install.instructions - compileInstructions - call.cost.instructions;
    const limits = { ...LIMITS.install, instructions };
    return new Execution(subnet, canister, instance, { context, entry, call, limits }).run().failure;
  };
  const replace = (): Reject | undefined => {
    const instance = new WasmInstance(module);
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
  const previous = mode === 'upgrade' ? canister.instance : undefined;
  const failure = canister.tentatively(
    () => step(previous, 'pre-upgrade', 'canister_pre_upgrade') ?? replace(),
    (trap) => !trap,
  );

  call.cost.cycles = CYCLES.execution + compileInstructions + call.cost.instructions;
  canister.pay(call.cost.cycles);
  if (failure) throw new CallRejected(failure, call.cost);
  canister.version++;
  return { ...call.cost, compileInstructions };
}
