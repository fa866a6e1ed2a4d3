import type { Storage, ValueKind, ValueType } from '../model/values.ts';

/** The options of a column that go into its type. */
export type TypeOptions = Omit<ValueType, 'kind'>;

/** What every package may know of a kind whose base values are `T`. */
export interface KindDef<T> {
  /** Completes "it must be ...". */
  readonly expected: string;
  /** The base value, or undefined when the value is not of the kind. */
  readonly accept: (value: unknown) => T | undefined;
  /** The column options that it takes, besides those that every kind does. */
  readonly options: readonly string[];
  /** Its stored forms, if it has several. The first is the default. */
  readonly storages?: readonly Storage[];
  /** Checks a column's options and fills in the rest of its type, if that takes more than a stored form. */
  readonly buildType?: (options: TypeOptions, fail: (mistake: string) => never) => ValueType;
  /** The generator that a column may have as its default. */
  readonly generator?: 'now' | 'uuid';
  /** The kind of a sum of its values. Only numbers have one. */
  readonly sum?: ValueKind;
  /** Only integers have one. */
  readonly range?: readonly [least: bigint, greatest?: bigint];
}
