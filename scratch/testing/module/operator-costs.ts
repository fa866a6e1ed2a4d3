import { MISC, Op } from '#linker/wasm';

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

const FLOAT_COMPARISONS = range(0x5b, 0x66);
const FLOAT_ROUNDING_ADD_SUB_MUL = [0x8d, 0x9b].flatMap((ceil) => [
  ...range(ceil, ceil + 3),
  ...range(ceil + 5, ceil + 7),
]);
const FLOAT_MIN_MAX = [0x96, 0x97, 0xa4, 0xa5];
const INTEGER_DIVISIONS = [...range(0x6d, 0x70), ...range(0x7f, 0x82)];
const SIGNED_TO_FLOAT = [0xb2, 0xb4, 0xb7, 0xb9];
const UNSIGNED_TO_FLOAT = [0xb3, 0xb5, 0xb8, 0xba];
const FLOAT_TO_INTEGER = [...range(0xa8, 0xab), ...range(0xae, 0xb1), ...range(MISC, MISC + 7)];
const F32 = { sqrt: 0x91, div: 0x95, copysign: 0x98 };
const F64 = { sqrt: 0x9f, div: 0xa3, copysign: 0xa6 };
const BRANCHES = [Op.if, Op.br, Op.brIf, Op.brTable];
const BULK = [Op.memoryFill, Op.memoryCopy, Op.memoryInit];

/** Looks up an operator's weight, which is 1 unless listed. */
function weights(groups: [weight: number, opcodes: number[]][]): (opcode: number) => number {
  const listed = new Map(groups.flatMap(([weight, opcodes]) => opcodes.map((opcode) => [opcode, weight])));
  const plain = range(0, 0xff).map((opcode) => listed.get(opcode) ?? 1);
  return (opcode) => (opcode <= 0xff ? plain[opcode] : listed.get(opcode)) ?? 1;
}

/** The instructions that the IC charges for an operator. Vector operators, which cost 1 to 14, count as 1. */
export const operatorCost = weights([
  [0, [Op.block, Op.loop, Op.else, Op.end]],
  [2, [...BRANCHES, Op.globalGet, Op.globalSet, ...FLOAT_ROUNDING_ADD_SUB_MUL, F32.copysign]],
  [3, [...FLOAT_COMPARISONS, ...SIGNED_TO_FLOAT, F32.div, F64.copysign, Op.returnCall]],
  [5, [Op.call, F64.div, F32.sqrt, Op.tableGet, Op.refIsNull]],
  [8, [F64.sqrt]],
  [10, [...INTEGER_DIVISIONS, Op.callIndirect]],
  [16, UNSIGNED_TO_FLOAT],
  [18, FLOAT_MIN_MAX],
  [20, [...FLOAT_TO_INTEGER, Op.memorySize]],
  [60, [Op.returnCallIndirect]],
  [100, [...BULK, Op.tableSize]],
  [130, [Op.refFunc]],
  [300, [Op.memoryGrow, Op.dataDrop, Op.elemDrop]],
]);

/** What an operator adds to a function's complexity. Those that weigh 2 to 8 on the IC count as 1. */
export const operatorComplexity = weights([
  [50, [Op.block, Op.loop, ...BRANCHES, Op.call, Op.callIndirect, Op.memoryGrow]],
  [14, [Op.tableGet]],
]);

const RUN_ENDS = new Uint8Array(256);
for (const opcode of [Op.loop, Op.else, Op.end, Op.return, Op.unreachable, ...BRANCHES]) RUN_ENDS[opcode] = 1;
RUN_ENDS[Op.returnCall] = RUN_ENDS[Op.returnCallIndirect] = 1;

/** The IC charges for a straight run of operators at its start. This says whether an operator ends one. */
export function endsRun(opcode: number): boolean {
  return opcode <= 0xff && RUN_ENDS[opcode] === 1;
}
