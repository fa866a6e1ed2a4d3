import type { CandidType } from '#protocol';
import type { CellType } from '#query';
import type { ValueKind } from '#schema';

/** Gives the value of an operand, such as a text: the kernel keeps those apart from the rest of a message. */
export type ReadOperand = (operand: never) => unknown;

/** How the values of one zod schema travel: their Candid type, and the way to and from what the codec takes. */
export interface Form {
  readonly type: CandidType;
  /** Throws a `Mismatch` for a value of another type. Call it through `toWire`. */
  toWire(value: unknown): unknown;
  fromWire(wire: unknown, reader: WireReader): unknown;
  /** Whether the kernel can write such a cell of a result as this type, whatever value it holds. */
  takes?(cell: CellType): boolean;
  /** The kind of a single value. */
  readonly kind?: ValueKind;
  /** What a list or an optional value holds. */
  readonly item?: Form;
  /** What an object holds. */
  readonly members?: readonly Form[];
  /** What stands for an optional value that is not there. */
  readonly absent?: null | undefined;
}

export interface WireReader {
  readonly operand: ReadOperand;
  /** Told the level of each value that lies within one of its own type, the outermost being 1. It may throw. */
  readonly onLevel?: (level: number) => void;
  readonly level?: number;
  /** Told the length of each list before its items are read. It may throw. */
  readonly onList?: (length: number) => void;
}

/** A value that is not of the declared type. Its path grows as it passes up through the values around it. */
export class Mismatch extends Error {
  readonly path: (string | number)[] = [];

  /** `root` is the name of the whole value. */
  describe(root: string): string {
    return `${[root, ...this.path].join('.')} ${this.message}.`;
  }
}

export function mismatch(expected: string): never {
  throw new Mismatch(`must be ${expected}`);
}

declare const RESULT: unique symbol;

/** A read that runs when the function's body has returned. `db.defer` makes one. */
export class Deferred<Result = unknown> {
  declare readonly [RESULT]: Result;

  /** @internal */
  constructor(
    /** @internal */
    readonly toWire: (form: Form) => unknown,
  ) {}
}

/** `key` is where the value lies in the one around it. */
export function toWire(form: Form, value: unknown, key?: string | number): unknown {
  try {
    return value instanceof Deferred ? value.toWire(form) : form.toWire(value);
  } catch (error) {
    if (key !== undefined && error instanceof Mismatch) error.path.unshift(key);
    throw error;
  }
}
