import * as wasm from '#linker/wasm';
import type { DefinedFunction, Instructions, Writer } from '#linker/wasm';
import type { Narrowing } from './memory64.ts';
import type { Runtime } from './runtime.ts';
import * as memoryMap from './host-memory-map.ts';
import * as costs from './operator-costs.ts';
import * as support from './runtime.ts';

// Copied into constants for speed: test runners turn each use of an import into a getter call, and this code
// runs for millions of operators.
const { accessesMemory, namesFunction, Op, SIMD } = wasm;
const { HEAP_BASE, READ_MAP } = memoryMap;
const { endsRun, operatorCost } = costs;
const { announceWrite, BLOCK_SHIFT, checkBudget, Hook, HOOKS, PAGE_SHIFT } = support;

const { i32, i64, f32, f64, v128 } = wasm.ValueType;
/** The value that each scalar store takes, from `i32.store` on. */
const STORED_TYPES = [i32, i64, f32, f64, i32, i32, i64, i64, i64];
const VECTOR_STORES = new Set([11, 88, 89, 90, 91].map((number) => SIMD + number));
const MAX_OFFSET = 2 ** 32 - 1;
const TAKES_TABLE_INDEX = new Set<number>([Op.callIndirect, Op.returnCallIndirect, Op.tableGet]);

/** Rewrites one function so that it meters itself and tells the host which memory it reads and writes. */
export class FunctionInstrumenter {
  private readonly out: Writer;
  private readonly address: number;
  private readonly block: number;
  private readonly valueLocals = new Map<number, number>();
  private localCount: number;

  constructor(
    private readonly target: DefinedFunction,
    parameterCount: number,
    private readonly runtime: Runtime,
    /** Where the function's profile counters lie, if it is profiled. */
    private readonly counters: number | undefined,
  ) {
    this.out = new wasm.Writer(target.code.length * 4);
    this.localCount = target.locals.reduce((sum, { count }) => sum + count, parameterCount);
    this.address = this.addLocal(i32);
    this.block = this.addLocal(i32);
  }

  run(): void {
    const { code } = this.target;
    const { narrowing } = this.runtime;
    const ahead = new wasm.Instructions(code);
    if (this.counters !== undefined) this.count(this.counters + 8, () => this.out.i64(1));
    this.charge(1 + costOfRun(ahead), true);
    for (const at = new wasm.Instructions(code); at.next();) {
      if (narrowing) this.narrowOperands(at.opcode, narrowing);
      if (!this.replace(at)) this.out.range(code, at.start, at.end);
      if (narrowing) this.widenResult(at.opcode, narrowing);
      if (endsRun(at.opcode)) this.charge(costOfRun(ahead), at.opcode === Op.loop);
    }
    this.target.code = this.out.finish();
  }

  private charge(cost: number, check: boolean): void {
    const { out } = this;
    const { budget } = this.runtime;
    if (cost > 0) {
      out.byte(Op.globalGet).unsigned(budget).i64(cost).byte(Op.i64Sub).byte(Op.globalSet).unsigned(budget);
      if (this.counters !== undefined) this.count(this.counters, () => out.i64(cost));
    }
    if (check) checkBudget(out, budget);
  }

  private count(counter: number, pushAmount: () => unknown): void {
    this.out.i32(0).i32(0).op(Op.i64Load, 3, counter);
    pushAmount();
    this.out.op(Op.i64Add).op(Op.i64Store, 3, counter);
  }

  /** Turns an instruction's 64-bit addresses and sizes into 32-bit ones. `access` does so for loads and stores. */
  private narrowOperands(opcode: number, { memory, table, narrow }: Narrowing): void {
    const { out, address: second, block: third } = this;
    if (TAKES_TABLE_INDEX.has(opcode) ? table : memory && opcode === Op.memoryGrow) out.op(Op.call, narrow);
    if (!memory || (opcode !== Op.memoryCopy && opcode !== Op.memoryFill && opcode !== Op.memoryInit)) return;
    // Of the three operands, a fill's byte and an init's offset and length are 32 bits wide already.
    if (opcode !== Op.memoryInit) out.op(Op.call, narrow);
    out.op(Op.localSet, third);
    if (opcode === Op.memoryCopy) out.op(Op.call, narrow);
    out.op(Op.localSet, second).op(Op.call, narrow).op(Op.localGet, second).op(Op.localGet, third);
  }

  /** The sign is kept for the -1 of a growth that fails. No size is that large. */
  private widenResult(opcode: number, { memory, table }: Narrowing): void {
    const isMemorySize = opcode === Op.memorySize || opcode === Op.memoryGrow;
    if (isMemorySize ? memory : table && opcode === Op.tableSize) this.out.op(Op.i64ExtendI32S);
  }

  /** Writes what stands for the instruction, unless it stays as it is. */
  private replace(at: Instructions): boolean {
    const { out, runtime } = this;
    const { opcode } = at;
    if (accessesMemory(opcode)) this.access(at);
    else if (namesFunction(opcode)) out.op(opcode, at.first + HOOKS.length);
    else if (opcode === Op.memorySize) out.op(Op.globalGet, runtime.heapPages);
    else if (opcode === Op.memoryGrow) out.op(Op.call, Hook.growHeap);
    else if (opcode === Op.memoryCopy || opcode === Op.memoryFill || opcode === Op.memoryInit) this.bulk(at);
    // The IC instantiates the module for each message, so a dropped segment is back for the next one.
    else return opcode === Op.dataDrop;
    return true;
  }

  private access(at: Instructions): void {
    const { out, address, block } = this;
    const { narrowing } = this.runtime;
    const { opcode, second: offset } = at;
    const isStore = opcode < SIMD ? opcode >= Op.i32Store : VECTOR_STORES.has(opcode);
    // Above the address lies a store's value, or the vector that a lane is loaded into.
    const hasValue = isStore || at.lane >= 0;
    const value = hasValue ? this.valueLocal(STORED_TYPES[opcode - Op.i32Store] ?? v128) : 0;

    if (hasValue) out.byte(Op.localSet).unsigned(value);
    if (narrowing?.memory) out.op(Op.call, narrowing.narrow);
    out.byte(Op.localTee).unsigned(address).byte(Op.localGet).unsigned(address);
    if (offset > 0) out.i32(offset).byte(Op.i32Add);
    if (isStore)
      announceWrite(out.i32(BLOCK_SHIFT).byte(Op.i32ShrU).byte(Op.localTee).unsigned(block), block);
    else out.i32(PAGE_SHIFT).byte(Op.i32ShrU).i32(1).op(Op.i32Store8, 0, READ_MAP);
    if (true)
      out
        .byte(Op.localGet)
        .unsigned(address)
        .i32(offset)
        .byte(Op.i32Add)
        .i32(6)
        .byte(Op.i32ShrU)
        .i32(0x7ffff)
        .byte(0x71)
        .i32(1)
        .op(Op.i32Store8, 0, isStore ? 1572864 : 1572864);
    if (hasValue) out.byte(Op.localGet).unsigned(value);

    out.op(opcode, at.first, Math.min(offset + HEAP_BASE, MAX_OFFSET));
    if (at.lane >= 0) out.byte(at.lane);
  }

  private bulk(at: Instructions): void {
    const { out, runtime, address: source, block: length } = this;
    out.op(Op.localTee, length);
    if (this.counters !== undefined) {
      this.count(this.counters, () => out.op(Op.localGet, length).op(Op.i64ExtendI32U));
    }
    if (at.opcode !== Op.memoryInit) {
      out.op(Op.call, at.opcode === Op.memoryCopy ? runtime.copy : runtime.fill);
      return;
    }
    out.op(Op.drop).op(Op.localSet, source).op(Op.localGet, length).op(Op.call, runtime.prepareWrite);
    out.op(Op.localGet, source).op(Op.localGet, length).op(Op.memoryInit, at.first, 0);
  }

  private valueLocal(type: number): number {
    const local = this.valueLocals.get(type) ?? this.addLocal(type);
    this.valueLocals.set(type, local);
    return local;
  }

  private addLocal(type: number): number {
    this.target.locals.push({ count: 1, type });
    return this.localCount++;
  }
}

/** The cost of the operators from the cursor up to the next branch or block boundary. It moves the cursor there. */
function costOfRun(at: Instructions): number {
  let cost = 0;
  while (at.next()) {
    cost += operatorCost(at.opcode);
    if (endsRun(at.opcode)) break;
  }
  return cost;
}
