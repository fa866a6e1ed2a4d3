import { accessesMemory, MISC, Op, SIMD } from './opcodes.ts';
import { Reader, WasmFormatError } from './reader.ts';
import { Writer } from './writer.ts';

/**
 * A cursor over instructions: `for (const at = new Instructions(code); at.next(); )`. It allocates nothing per
 * instruction, and refuses the proposals that the IC has switched off (exceptions, threads, GC).
 */
export class Instructions {
  opcode = 0;
  /** The first immediate: an index, a depth, a block type, an integer constant, or an access's alignment. */
  first = 0;
  /** The second immediate: an access's offset, or the table of `call_indirect`. */
  second = 0;
  /** The lane of a vector instruction that has one, and otherwise -1. */
  lane = -1;
  /** Where the current instruction starts in the code. */
  start = 0;
  private readonly reader: Reader;

  constructor(
    readonly code: Uint8Array,
    position = 0,
  ) {
    this.reader = new Reader(code);
    this.reader.position = position;
  }

  /** Where the current instruction ends in the code. */
  get end(): number {
    return this.reader.position;
  }

  next(): boolean {
    const { reader } = this;
    if (reader.done) return false;
    this.start = reader.position;
    this.lane = -1;
    const byte = reader.byte();
    this.opcode = byte === 0xfc || byte === 0xfd ? (byte << 16) + reader.unsigned() : byte;
    if (accessesMemory(this.opcode)) this.readPair();
    if (this.opcode >= SIMD) this.readVector(this.opcode - SIMD);
    else if (this.opcode >= MISC) this.readMisc();
    else if (byte < Op.i32Load || byte > Op.i64Store32) this.readPlain();
    return true;
  }

  private readPair(): void {
    this.first = this.reader.unsigned();
    this.second = this.reader.unsigned();
  }

  private readPlain(): void {
    const { opcode, reader } = this;
    if (opcode >= Op.i32Eqz && opcode <= LAST_NUMERIC) return;
    if (opcode >= Op.localGet && opcode <= Op.tableSet) {
      this.first = reader.unsigned();
      return;
    }
    switch (opcode) {
      case Op.block:
      case Op.loop:
      case Op.if:
      case Op.i32Const:
      case Op.i64Const:
        this.first = reader.signed();
        break;
      case Op.br:
      case Op.brIf:
      case Op.call:
      case Op.returnCall:
      case Op.memorySize:
      case Op.memoryGrow:
      case Op.refNull:
      case Op.refFunc:
        this.first = reader.unsigned();
        break;
      case Op.callIndirect:
      case Op.returnCallIndirect:
        this.readPair();
        break;
      case Op.brTable:
        for (let left = reader.unsigned(); left >= 0; left--) reader.unsigned();
        break;
      case Op.selectTyped:
        reader.sized();
        break;
      case Op.f32Const:
        reader.position += 4;
        break;
      case Op.f64Const:
        reader.position += 8;
        break;
      default:
        if (!BARE.has(opcode)) this.refuse();
    }
  }

  private readMisc(): void {
    const { opcode } = this;
    if (opcode > Op.tableFill) this.refuse();
    if (MISC_PAIRS.has(opcode)) this.readPair();
    else if (opcode > Op.memoryInit) this.first = this.reader.unsigned();
  }

  private readVector(number: number): void {
    if (number > 0xff) this.refuse();
    if (number === 12 || number === 13) this.reader.position += 16;
    else if ((number >= 21 && number <= 34) || (number >= 84 && number <= 91)) this.lane = this.reader.byte();
  }

  private refuse(): never {
    throw new WasmFormatError(`The instruction 0x${this.opcode.toString(16)} is not supported.`);
  }
}

const LAST_NUMERIC = 0xc4;
const MISC_PAIRS = new Set<number>([Op.memoryInit, Op.memoryCopy, Op.tableInit, Op.tableCopy]);
const BARE = new Set<number>([
  Op.unreachable,
  Op.nop,
  Op.else,
  Op.end,
  Op.return,
  Op.drop,
  Op.select,
  Op.refIsNull,
]);

/**
 * Copies code, letting `visit` write before each instruction. It returns true when what it wrote replaces the
 * instruction, and false to keep the instruction after it.
 */
export function rewriteCode(code: Uint8Array, visit: (at: Instructions, out: Writer) => boolean): Uint8Array {
  const out = new Writer(code.length + (code.length >> 2) + 16);
  for (const at = new Instructions(code); at.next();) {
    if (!visit(at, out)) out.range(code, at.start, at.end);
  }
  return out.finish();
}

/** The constant expression `i32.const value`, for an offset or a global. */
export function i32Expression(value: number): Uint8Array {
  return new Writer().i32(value).op(Op.end).finish();
}

/** The unsigned value of an expression that is one `i32.const`, and otherwise undefined. */
export function i32Value(expression: Uint8Array): number | undefined {
  const at = new Instructions(expression);
  at.next();
  return at.opcode === Op.i32Const && at.end === expression.length - 1 ? at.first >>> 0 : undefined;
}
