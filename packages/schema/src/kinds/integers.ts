import type { KindDef } from './kind.ts';

const OPTIONS = ['autoIncrement'];

function heldAsNumber(min: number, max: number): KindDef<number> {
  return {
    expected: `a whole number from ${min} to ${max}`,
    accept: (value) => {
      const number = (typeof value === 'bigint' ? Number(value) : value) as number;
      // Adding zero turns -0 into 0.
      return Number.isInteger(number) && number >= min && number <= max ? number + 0 : undefined;
    },
    options: OPTIONS,
    sum: min < 0 ? 'int64' : 'nat',
    range: [BigInt(min), BigInt(max)],
  };
}

function heldAsBigint(min: bigint, max?: bigint): KindDef<bigint> {
  return {
    expected: `a bigint from ${min}${max === undefined ? '' : ` to ${max}`}`,
    accept: (value) => {
      const number = Number.isSafeInteger(value) ? BigInt(value as number) : value;
      return typeof number === 'bigint' && number >= min && (max === undefined || number <= max)
        ? number
        : undefined;
    },
    options: max === undefined ? [] : OPTIONS,
    sum: min < 0n ? 'int64' : 'nat',
    range: [min, max],
  };
}

export const int8 = heldAsNumber(-0x80, 0x7f);
export const int16 = heldAsNumber(-0x8000, 0x7fff);
export const int32 = heldAsNumber(-0x8000_0000, 0x7fff_ffff);
export const int64 = heldAsBigint(-(2n ** 63n), 2n ** 63n - 1n);
export const uint8 = heldAsNumber(0, 0xff);
export const uint16 = heldAsNumber(0, 0xffff);
export const uint32 = heldAsNumber(0, 0xffff_ffff);
export const uint64 = heldAsBigint(0n, 2n ** 64n - 1n);
/** Candid's `nat` has no greatest value. The engine refuses what it cannot store: see its `NAT_BITS`. */
export const nat = heldAsBigint(0n);
