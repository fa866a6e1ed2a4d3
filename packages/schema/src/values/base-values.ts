import { UUID, type BaseValues, type ValueKind } from '../model/values.ts';

interface KindCheck<T> {
  /** Completes "it must be ...". */
  readonly expected: string;
  /** The base value, or undefined when the value is not of the kind. */
  readonly accept: (value: unknown) => T | undefined;
}

function small(min: number, max: number): KindCheck<number> {
  return {
    expected: `a whole number from ${min} to ${max}`,
    accept: (value) => {
      const number = (typeof value === 'bigint' ? Number(value) : value) as number;
      // Adding zero turns -0 into 0.
      return Number.isInteger(number) && number >= min && number <= max ? number + 0 : undefined;
    },
  };
}

function big(min: bigint, max?: bigint): KindCheck<bigint> {
  return {
    expected: `a bigint from ${min}${max === undefined ? '' : ` to ${max}`}`,
    accept: (value) => {
      const number = Number.isSafeInteger(value) ? BigInt(value as number) : value;
      return typeof number === 'bigint' && number >= min && (max === undefined || number <= max)
        ? number
        : undefined;
    },
  };
}

function where<T>(expected: string, test: (value: unknown) => boolean): KindCheck<T> {
  return { expected, accept: (value) => (test(value) ? (value as T) : undefined) };
}

/** The native method spares a regular expression's cost for each character. Older browsers lack it. */
const isWellFormed =
  (String.prototype as { isWellFormed?: (this: string) => boolean }).isWellFormed ??
  function (this: string): boolean {
    return !/\p{Cs}/u.test(this);
  };

const acceptText = (value: unknown): string | undefined =>
  typeof value === 'string' && isWellFormed.call(value) ? value : undefined;

function isDate(value: unknown): boolean {
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d$/.test(value)) return false;
  return new Date(value).getUTCDate() === Number(value.slice(8));
}

const START_OF_YEAR_0 = -62_167_219_200_000;
const START_OF_YEAR_10000 = 253_402_300_800_000;

const isInstant = (value: unknown): boolean =>
  value instanceof Date && value.getTime() >= START_OF_YEAR_0 && value.getTime() < START_OF_YEAR_10000;

/** By its mark and not its class: an application may hold several copies of the library. */
export const isPrincipal = (value: unknown): boolean =>
  (value as { _isPrincipal?: unknown } | null | undefined)?._isPrincipal === true &&
  typeof (value as { toUint8Array?: unknown }).toUint8Array === 'function';

export const KIND_CHECKS: { readonly [Kind in ValueKind]: KindCheck<BaseValues[Kind]> } = {
  int8: small(-0x80, 0x7f),
  int16: small(-0x8000, 0x7fff),
  int32: small(-0x8000_0000, 0x7fff_ffff),
  int64: big(-(2n ** 63n), 2n ** 63n - 1n),
  uint8: small(0, 0xff),
  uint16: small(0, 0xffff),
  uint32: small(0, 0xffff_ffff),
  uint64: big(0n, 2n ** 64n - 1n),
  nat: big(0n),
  float: where('a number other than NaN', (value) => typeof value === 'number' && !Number.isNaN(value)),
  decimal: where(
    "a decimal in a string, such as '65.43'",
    (value) => typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value),
  ),
  text: { expected: 'a string', accept: acceptText },
  boolean: where('true or false', (value) => typeof value === 'boolean'),
  blob: where('a Uint8Array', (value) => value instanceof Uint8Array),
  date: where("a date that exists, as 'YYYY-MM-DD'", isDate),
  dateTime: where('a valid Date in the years 0 to 9999', isInstant),
  uuid: {
    expected: 'a UUID in a string, with its hyphens',
    accept: (value) => (typeof value === 'string' && UUID.test(value) ? value.toLowerCase() : undefined),
  },
  json: { expected: 'JSON text', accept: acceptText },
  principal: where('a Principal', isPrincipal),
};
