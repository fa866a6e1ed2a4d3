import type { BaseValues, ValueKind } from '../model/values.ts';
import type { ZodSchema } from '../rules/rule.ts';
import type {
  AnyColumnOptions,
  ColumnOptions,
  CustomOptions,
  CustomType,
  DateOptions,
  DateTimeOptions,
  DecimalOptions,
  IntegerOptions,
  JsonOptions,
  OneOfOptions,
  PrincipalOptions,
  TextOptions,
  UuidOptions,
} from './column-options.ts';
import type { FieldTypeMustBe, RoleOf, ValueOf } from './fields.ts';
import { fieldNote, type ColumnNote } from './registry.ts';

type Generating =
  | { default: unknown }
  | { defaultSql: string }
  | { autoIncrement: true }
  | { createdAt: true }
  | { updatedAt: true }
  | { owner: true | readonly unknown[] };

type RoleFor<Options> = Options extends { computed: string }
  ? 'computed'
  : Options extends Generating
    ? 'generated'
    : 'plain';

type NullFor<Options> = Options extends { nullable: true } ? null : never;

// An alias such as Generated<T> is spelled out in a compile error, so these say it in their names.
export interface FieldTypeMustBeGenerated<T> extends FieldTypeMustBe<T> {
  readonly role: 'generated';
}
export interface FieldTypeMustBeComputed<T> extends FieldTypeMustBe<T> {
  readonly role: 'computed';
}

type Expected<T, Role> = Role extends 'computed'
  ? FieldTypeMustBeComputed<T>
  : Role extends 'generated'
    ? FieldTypeMustBeGenerated<T>
    : FieldTypeMustBe<T>;

/** What a column of JSON can hold, when no schema says more. */
type AnyJson = string | number | boolean | object;

/** `unknown` stands for any JSON. */
type Held<Value> = unknown extends Value ? AnyJson : Value;

/** A field may narrow `T`, as a branded id does, but must hold every one of `Least`. */
type Fits<Field, T, Least, Null, Role> = [Held<ValueOf<Field>>, Least | Null] extends [
  T | Null,
  ValueOf<Field>,
]
  ? // A nullable column is optional on insert with or without `Generated`.
    RoleOf<Field> extends Role | ([Null, Role] extends [null, 'generated'] ? NullableRole<Null> : never)
    ? true
    : false
  : false;

type NullableRole<Null> = Null extends null ? 'plain' : never;

export type ColumnDecorator<T, Least, Null, Role> = <This, Field>(
  target: Fits<Field, T, Least, Null, Role> extends true ? undefined : Expected<T | Null, Role>,
  context: ClassFieldDecoratorContext<This, Field>,
) => void;

type DecoratorFor<T, Options, Least = never> = ColumnDecorator<T, Least, NullFor<Options>, RoleFor<Options>>;

/** Infers `Given` from an argument, yet checks the argument as a `Shape`, so that a misspelt key is an error. */
export type Inferring<Given, Shape> = [Given] extends [never] ? Given : Shape;

type Factory<T, Options> = <const Given = unknown>(
  options?: Inferring<Given, Options>,
) => DecoratorFor<T, Given>;

type Plain<Kind extends ValueKind> = Factory<BaseValues[Kind], ColumnOptions<BaseValues[Kind]>>;
type Integer<T> = Factory<T, IntegerOptions<T>>;

export interface ColumnDecorators {
  /** A whole number from -128 to 127. */
  readonly int8: Integer<number>;
  /** A whole number from -32,768 to 32,767. */
  readonly int16: Integer<number>;
  /**
   * A whole number from -2^31 to 2^31 - 1.
   *
   * @example
   * ```ts
   * @Column.int32({ default: 0 }) score!: Generated<number>;
   * ```
   */
  readonly int32: Integer<number>;
  /**
   * A whole number from -2^63 to 2^63 - 1, held as a bigint.
   *
   * @example
   * ```ts
   * @Column.int64() balance!: bigint;
   * ```
   */
  readonly int64: Integer<bigint>;
  /** A whole number from 0 to 255. */
  readonly uint8: Integer<number>;
  /** A whole number from 0 to 65,535. */
  readonly uint16: Integer<number>;
  /**
   * A whole number from 0 to 2^32 - 1.
   *
   * @example
   * ```ts
   * @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
   * @Column.uint32({ references: () => User }) authorId!: number;
   * ```
   */
  readonly uint32: Integer<number>;
  /** A whole number from 0 to 2^64 - 1, held as a bigint. */
  readonly uint64: Integer<bigint>;
  /**
   * A whole number from 0 to 2^256 - 1, held as a bigint, such as an amount of tokens.
   *
   * @example
   * ```ts
   * @Column.nat() amount!: bigint;
   * ```
   */
  readonly nat: Plain<'nat'>;
  /** A 64-bit floating-point number other than NaN. For money, use `decimal`. */
  readonly float: Plain<'float'>;
  /**
   * An exact number, held as a string of digits such as '65.43'.
   *
   * @example
   * ```ts
   * @Column.decimal({ precision: 10, scale: 2 }) price!: string;
   * ```
   */
  readonly decimal: Factory<string, DecimalOptions>;
  /**
   * Unicode text.
   *
   * @example
   * ```ts
   * @Column.text({ unique: true }) email!: string;
   * @Column.text({ nullable: true }) bio!: string | null;
   * ```
   */
  readonly text: Factory<string, TextOptions>;
  /**
   * True or false.
   *
   * @example
   * ```ts
   * @Column.boolean({ default: false }) published!: Generated<boolean>;
   * ```
   */
  readonly boolean: Plain<'boolean'>;
  /** Bytes, held as a Uint8Array. */
  readonly blob: Plain<'blob'>;
  /** A day of the calendar, as 'YYYY-MM-DD'. */
  readonly date: Factory<string, DateOptions>;
  /**
   * An instant, held as a Date and stored in UTC.
   *
   * @example
   * ```ts
   * @Column.dateTime({ createdAt: true }) createdAt!: Generated<Date>;
   * ```
   */
  readonly dateTime: Factory<Date, DateTimeOptions>;
  /**
   * A UUID, held as a string in lower case with hyphens.
   *
   * @example
   * ```ts
   * @Column.uuid({ primaryKey: true, default: uuid }) id!: Generated<string>;
   * ```
   */
  readonly uuid: Factory<string, UuidOptions>;
  /**
   * The identity of a user or a canister. With `owner`, it says whose row this is.
   *
   * @example
   * ```ts
   * @Column.principal({ owner: true }) owner!: Generated<Principal>;
   * ```
   */
  readonly principal: Factory<BaseValues['principal'], PrincipalOptions>;
  /**
   * A JSON document. A zod `schema` types the field, and is checked on every write.
   *
   * @example
   * ```ts
   * @Column.json({ schema: z.array(z.string()) }) tags!: string[];
   * ```
   */
  readonly json: <const Given = unknown>(
    options?: Inferring<Given, JsonOptions>,
  ) => Given extends { schema: ZodSchema<infer T> }
    ? DecoratorFor<NonNullable<T>, Given, NonNullable<T>>
    : DecoratorFor<AnyJson, Given>;
  /**
   * An enum: text that is one of the values given.
   *
   * @example
   * ```ts
   * @Column.oneOf(['draft', 'published']) status!: 'draft' | 'published';
   * ```
   */
  readonly oneOf: <const Value extends string, const Given = unknown>(
    values: readonly Value[],
    options?: Inferring<Given, OneOfOptions<NoInfer<Value>>>,
  ) => DecoratorFor<Value, Given, Value>;
  /**
   * A type of your own, stored and sent as one of the other kinds.
   *
   * @example
   * ```ts
   * const tagSet: CustomType<Set<string>, 'text'> = {
   *   kind: 'text',
   *   encode: (tags) => JSON.stringify([...tags]),
   *   decode: (text) => new Set(JSON.parse(text)),
   * };
   * // In a table's class:
   * @Column.custom(tagSet) tags!: Set<string>;
   * ```
   */
  readonly custom: <T, Kind extends ValueKind, const Given = unknown>(
    type: CustomType<T, Kind>,
    options?: Inferring<Given, CustomOptions<NoInfer<T>>>,
  ) => DecoratorFor<T, Given, T>;
}

type Decorator = (target: unknown, context: unknown) => void;

const noting =
  (note: ColumnNote): Decorator =>
  (_, context) => {
    fieldNote(context).columns.push(note);
  };

const of =
  (kind: ValueKind) =>
  (options: AnyColumnOptions = {}): Decorator =>
    noting({ kind, options });

/** Declares a field as a column: `@Column.text({ unique: true }) email!: string`. */
export const Column = {
  int8: of('int8'),
  int16: of('int16'),
  int32: of('int32'),
  int64: of('int64'),
  uint8: of('uint8'),
  uint16: of('uint16'),
  uint32: of('uint32'),
  uint64: of('uint64'),
  nat: of('nat'),
  float: of('float'),
  decimal: of('decimal'),
  text: of('text'),
  boolean: of('boolean'),
  blob: of('blob'),
  date: of('date'),
  dateTime: of('dateTime'),
  uuid: of('uuid'),
  principal: of('principal'),
  json: of('json'),
  // Not `enum`: esbuild cannot parse a reserved word in a decorator's name.
  oneOf: (values: readonly string[], options: AnyColumnOptions = {}) =>
    noting({ kind: 'text', options, values }),
  custom: (custom: CustomType<unknown>, options: AnyColumnOptions = {}) =>
    noting({ kind: custom.kind, options, custom }),
} satisfies Record<keyof ColumnDecorators | ValueKind, unknown> as unknown as ColumnDecorators;
