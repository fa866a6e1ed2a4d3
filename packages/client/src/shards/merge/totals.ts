// Sums and averages of the shards' sums, with the ranges and the rounding of the kernel's `Total`.
import { DECIMAL_DIGITS, failure, KINDS, type Cell, type ValueKind, type ValueType } from '#schema';
import { digitsOf, divide, fromUnits, toUnits } from './decimals.ts';

const NAT_BITS = 256;

function badSum(problem: string): never {
  throw failure('INVALID_VALUE', `A sum ${problem}.`);
}

export const addIntegers = (terms: readonly Cell[]): bigint =>
  terms.reduce<bigint>((sum, term) => sum + (term as bigint), 0n);

const addDecimals = (terms: readonly Cell[]): bigint =>
  addIntegers(terms.map((term) => toUnits(term as string)));

/** Neumaier's method, which adds back what rounding has taken. */
function addFloats(terms: readonly Cell[]): number {
  let [sum, lost] = [0, 0];
  for (const term of terms as readonly number[]) {
    const next = sum + term;
    if (Number.isFinite(next))
      lost += Math.abs(sum) >= Math.abs(term) ? sum - next + term : term - next + sum;
    else if (Number.isNaN(next) || (Number.isFinite(sum) && Number.isFinite(term)))
      badSum('takes the result out of the range of floats');
    sum = next;
  }
  return sum + lost;
}

/** It rounds after each 32 bits, as the kernel does, which can differ from `Number` in the last bit. */
function toFloat(integer: bigint): number {
  if (BigInt.asIntN(64, integer) === integer) return Number(integer);
  return toFloat(integer >> 32n) * 2 ** 32 + Number(BigInt.asUintN(32, integer));
}

const mostDigits = ({ storage }: ValueType): number =>
  DECIMAL_DIGITS[storage === 'blob' ? 'blob' : 'numeric'];

export const sumKindOf = ({ kind }: ValueType): ValueKind => KINDS[kind].sum ?? kind;

/** `sums` are those of the shards that have a value of the column. */
export function sumOf(column: ValueType, sums: readonly Cell[]): Cell {
  if (sums.length === 0) return null;
  if (column.kind === 'float') return addFloats(sums);
  if (column.kind !== 'decimal') {
    const integer = addIntegers(sums);
    const fitted =
      sumKindOf(column) === 'nat' ? BigInt.asUintN(NAT_BITS, integer) : BigInt.asIntN(64, integer);
    return fitted === integer ? integer : badSum('is out of range');
  }
  const sum = fromUnits(addDecimals(sums));
  return digitsOf(sum) <= mostDigits(column) ? sum : badSum(`has more than ${mostDigits(column)} digits`);
}

export function averageOf(column: ValueType, sums: readonly Cell[], count: bigint): Cell {
  if (sums.length === 0) return null;
  if (column.kind === 'decimal') return fromUnits(divide(addDecimals(sums), count, mostDigits(column)));
  return (column.kind === 'float' ? addFloats(sums) : toFloat(addIntegers(sums))) / Number(count);
}
