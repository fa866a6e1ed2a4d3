import { addCost, type CallCost, type PageCounts } from '../cost.ts';
import {
  CYCLES,
  cyclesPerInstruction,
  DEFAULT_HEAP_LIMIT_BYTES,
  INSTRUCTIONS,
  type ExecutionLimits,
} from '../limits.ts';
import { reject, Trap, type Reject, type Response } from '../rejection.ts';
import type { CallContext } from '../replica/call-context.ts';
import type { CanisterState } from '../replica/canister-state.ts';
import type { Subnet } from '../replica/subnet.ts';
import type { Context } from './contexts.ts';
import { outOfBounds, type Heap } from './heap.ts';
import type { Instance } from './instance.ts';
import type { Closure, OutgoingCall } from './outgoing-call.ts';

export interface Task {
  context: Context;
  entry: string | Closure;
  call: CallContext;
  limits: ExecutionLimits;
  /** For a callback: the response that it handles, and the cycles that came back with it. */
  callback?: { response: Response; refund: bigint };
}

const REPLICATED = new Set<Context>([
  'start',
  'init',
  'pre-upgrade',
  'update',
  'replicated query',
  'reply callback',
  'reject callback',
  'cleanup',
  'system task',
]);

/** The IC tracks no writes in these, so they pay only for the pages that they touch. A composite query is not one. */
const UNTRACKED_WRITES = new Set<Context>(['replicated query', 'non-replicated query', 'inspect message']);

/** One run of canister code, from its entry to its return or trap. The caller keeps or undoes its changes. */
export class Execution {
  readonly context: Context;
  readonly call: CallContext;
  readonly limits: ExecutionLimits;
  readonly callback: Task['callback'];
  readonly replicated: boolean;
  readonly heap: Heap;

  /** The system call that is being served. */
  systemCall = '';
  readonly replyParts: Uint8Array[] = [];
  replyBytes = 0;
  response: Response | undefined;
  accepted = false;
  acceptedCycles = 0n;
  certificate: Uint8Array | undefined;
  draft: OutgoingCall | undefined;
  readonly outgoing: OutgoingCall[] = [];
  callFees = 0;

  /** Set by `run`: why the execution trapped, and the cycles that it costs even so. */
  failure: Reject | undefined;
  fee = 0;
  private readonly allowance: number;

  constructor(
    readonly subnet: Subnet,
    readonly canister: CanisterState,
    private readonly instance: Instance,
    private readonly task: Task,
  ) {
    this.context = task.context;
    this.call = task.call;
    this.limits = task.limits;
    this.callback = task.callback;
    this.replicated = REPLICATED.has(task.context);
    this.heap = instance.heap;
    const injected = task.context === 'inspect message' ? undefined : canister.faults.trapAfter;
    this.allowance = Math.min(task.limits.instructions, injected ?? Infinity);
  }

  run(): this {
    const { instance, heap, canister } = this;
    instance.running = this;
    instance.budget.value = BigInt(this.allowance);
    try {
      instance.enter(this.task.entry);
      heap.checkBounds();
      if (this.instructions() > this.allowance) throw this.exhausted();
      this.discardDraft();
    } catch (error) {
      const trap = this.asTrap(error);
      this.failure = reject(trap.reason, `Error from Canister ${canister.name}: ${trap.message}`);
      this.print(`[TRAP]: ${trap.logged}`);
    } finally {
      this.settle();
      instance.running = undefined;
      heap.forgetAccesses();
      canister.stable.forgetAccesses();
    }
    return this;
  }

  /** The instructions used so far. Page charges are counted here and not at each access, which keeps loads fast. */
  instructions(): number {
    const metered = this.allowance - Number(this.instance.budget.value);
    return metered + (this.subnet.pageCharges ? pageCharges(this.pages(), this.context) : 0);
  }

  /** Charges for the current system call. */
  charge(instructions: number): void {
    const left = (this.instance.budget.value as bigint) - BigInt(instructions);
    this.instance.budget.value = left;
    this.canister.onSystemCharge?.(this.systemCall, instructions);
    if (left < 0n) throw this.exhausted();
  }

  growHeap(pages: number): number {
    const limited = this.context === 'update' || this.context === 'init';
    const before = this.heap.grow(pages);
    if (limited && before >= 0 && this.heap.byteLength > DEFAULT_HEAP_LIMIT_BYTES) {
      throw new Trap(
        'heapLimit',
        `Canister exceeded its current Wasm memory limit of ${DEFAULT_HEAP_LIMIT_BYTES} bytes.`,
      );
    }
    return before;
  }

  print(message: string): void {
    if (this.replicated) this.canister.log.add(this.subnet.time, message);
    this.subnet.onLog?.(message, this.canister.id);
  }

  /** Forgets a call that was begun and not sent, and takes its cycles back. */
  discardDraft(): void {
    this.canister.balance += this.draft?.cycles ?? 0n;
    this.draft = undefined;
  }

  private pages(): PageCounts {
    const { touched, written } = this.canister.stable;
    return {
      heapTouched: this.heap.touchedPages(),
      heapWritten: this.heap.writtenPages.size,
      stableTouched: touched.pages.size,
      stableWritten: written.pages.size,
    };
  }

  private settle(): void {
    const { faults } = this.canister;
    const used = this.instructions();
    const instructions = Math.min(used, this.allowance);
    if (this.replicated)
      this.fee = CYCLES.execution + instructions * cyclesPerInstruction(this.instance.module);
    const cost: CallCost = {
      instructions,
      cycles: this.fee + (this.failure ? 0 : this.callFees),
      pages: this.pages(),
    };
    addCost(this.call.cost, cost);
    if (faults.trapAfter !== undefined && this.context !== 'inspect message') {
      faults.trapAfter = used > faults.trapAfter ? undefined : faults.trapAfter - used;
    }
  }

  private exhausted(): Trap {
    const limit = this.limits.instructions;
    return this.allowance < limit
      ? new Trap('trapped', 'Canister trapped: a fault was injected')
      : new Trap(
          'instructionLimit',
          `Canister exceeded the limit of ${limit} instructions for single message execution.`,
        );
  }

  private asTrap(error: unknown): Trap {
    if (error instanceof Trap) return error;
    if (error instanceof WebAssembly.RuntimeError) {
      if (this.instructions() > this.allowance) return this.exhausted();
      if (error.message.includes('memory access out of bounds')) return outOfBounds();
      return new Trap('trapped', `Canister trapped: ${error.message}`);
    }
    if (error instanceof RangeError && error.message.includes('call stack')) {
      return new Trap('trapped', 'Canister trapped: stack overflow');
    }
    throw error;
  }
}

function pageCharges(pages: PageCounts, context: Context): number {
  const written = UNTRACKED_WRITES.has(context) ? 0 : pages.heapWritten + pages.stableWritten;
  return INSTRUCTIONS.page * (pages.heapTouched + pages.stableTouched + written);
}
