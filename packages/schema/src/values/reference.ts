import type { ColumnDef } from '../model/definitions.ts';
import type { ScalarLiteral, ValueKind } from '../model/values.ts';
import { invalidQuery } from '../options.ts';
import { sampleOf } from './samples.ts';

declare const VALUE: unique symbol;

/** Stands in a batch for a column of an earlier call's row. The `ref` of that call gives it. */
export class Reference<Value = unknown> {
  declare readonly [VALUE]: Value;

  /** @internal */
  constructor(
    /** @internal */
    readonly call: object,
    /** @internal */
    readonly column: string,
    /** @internal */
    readonly kind: ValueKind,
  ) {}

  /** @internal Otherwise a template would store "[object Object]". */
  toString(): never {
    return invalidQuery(
      undefined,
      `The ref of ${this.column} has no value until the batch runs, so it cannot be part of a text, a sum or a JSON document. Give it as a whole value, or use a transaction.`,
    );
  }

  /** @internal */
  toJSON(): never {
    return this.toString();
  }
}

/** Holds a reference's place in a request, until the batch is put together. */
export type Placeholder = ScalarLiteral & {
  readonly reference: Reference;
  /** The column that it is compared with, or written to. */
  readonly subject: Pick<ColumnDef, 'name' | 'kind' | 'codec'>;
};

let mayRefer = false;

/** Builds a request for a batch, the only place where a reference can be resolved. */
export function allowingReferences<Built>(build: () => Built): Built {
  const outer = mayRefer;
  mayRefer = true;
  try {
    return build();
  } finally {
    mayRefer = outer;
  }
}

export function placeholderOf(reference: Reference, subject: Placeholder['subject']): Placeholder {
  if (mayRefer) return { ...sampleOf(reference), reference, subject };
  return invalidQuery(
    undefined,
    "A ref can only be given to a later call of the same batch, on that batch's own argument.",
  );
}
