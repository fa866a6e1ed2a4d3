import { Principal } from '@dfinity/principal';
import { failure } from '#schema';
import { malformed, type Input } from './input.ts';
import type { Output } from './output.ts';
import type { Primitive } from './types.ts';

export type Read = (input: Input) => unknown;
export type Write = (output: Output, value: unknown) => void;
interface Codec {
  readonly read: Read;
  readonly write: Write;
}

export function unfit(expected: string, value: unknown): never {
  const given = value === null ? 'null' : typeof value;
  throw failure('INVALID_VALUE', `Expected ${expected}, but the ${given} given is not one.`);
}

function toBigInt(name: string, value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  return Number.isSafeInteger(value) ? BigInt(value as number) : unfit(name, value);
}

function narrow(sign: 'Uint' | 'Int', bits: 8 | 16 | 32): Codec {
  const [get, set] = [`get${sign}${bits}`, `set${sign}${bits}`] as const;
  const size = bits / 8;
  const min = sign === 'Int' ? -(2 ** (bits - 1)) : 0;
  const max = min + 2 ** bits - 1;
  return {
    read: (input) => input.view[get](input.take(size), true),
    write(output, value) {
      if (typeof value !== 'number' || value % 1 !== 0 || value < min || value > max) {
        unfit(`an integer from ${min} to ${max}`, value);
      }
      const at = output.claim(size);
      output.view[set](at, value, true);
    },
  };
}

function wide(sign: 'Uint' | 'Int'): Codec {
  const [get, set] = [`getBig${sign}64`, `setBig${sign}64`] as const;
  const min = sign === 'Int' ? -(2n ** 63n) : 0n;
  const max = min + 2n ** 64n - 1n;
  const name = `an integer from ${String(min)} to ${String(max)}`;
  return {
    read: (input) => input.view[get](input.take(8), true),
    write(output, value) {
      const integer = toBigInt(name, value);
      if (integer < min || integer > max) unfit(name, value);
      const at = output.claim(8);
      output.view[set](at, integer, true);
    },
  };
}

function float(bits: 32 | 64): Codec {
  const [get, set] = [`getFloat${bits}`, `setFloat${bits}`] as const;
  return {
    read: (input) => input.view[get](input.take(bits / 8), true),
    write(output, value) {
      const at = output.claim(bits / 8);
      output.view[set](at, typeof value === 'number' ? value : unfit('a number', value), true);
    },
  };
}

const nothing: Codec = { read: () => null, write: () => undefined };

export const PRIMITIVES: Readonly<Record<Primitive | 'blob', Codec>> = {
  null: nothing,
  reserved: nothing,
  empty: {
    read() {
      throw malformed('it holds a value of type empty');
    },
    write: (_, value) => unfit('a value of type empty', value),
  },
  bool: {
    read: (input) => input.flag(),
    write: (output, value) => output.byte(typeof value === 'boolean' ? +value : unfit('a boolean', value)),
  },
  nat: {
    read: (input) => input.integer(false),
    write(output, value) {
      const integer = toBigInt('a natural number', value);
      output.nat(integer < 0n ? unfit('a natural number', value) : integer);
    },
  },
  int: {
    read: (input) => input.integer(true),
    write: (output, value) => output.int(toBigInt('an integer', value)),
  },
  nat8: narrow('Uint', 8),
  nat16: narrow('Uint', 16),
  nat32: narrow('Uint', 32),
  nat64: wide('Uint'),
  int8: narrow('Int', 8),
  int16: narrow('Int', 16),
  int32: narrow('Int', 32),
  int64: wide('Int'),
  float32: float(32),
  float64: float(64),
  text: {
    read: (input) => input.text(),
    write: (output, value) => output.text(typeof value === 'string' ? value : unfit('a string', value)),
  },
  blob: {
    // A copy, so that a small blob does not keep the whole message alive.
    read: (input) => new Uint8Array(input.blob()),
    write: (output, value) => output.blob(value instanceof Uint8Array ? value : unfit('a Uint8Array', value)),
  },
  principal: {
    read(input) {
      if (!input.flag()) throw malformed('it holds an opaque principal');
      return Principal.fromUint8Array(new Uint8Array(input.blob()));
    },
    write(output, value) {
      // Not instanceof: @icp-sdk/core has a Principal class of its own.
      const principal = value as Partial<Principal> | null | undefined;
      output.byte(1);
      output.blob(principal?.toUint8Array?.() ?? unfit('a Principal', value));
    },
  },
};
