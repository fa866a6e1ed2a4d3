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
  readonly int8: Integer<number>;
  readonly int16: Integer<number>;
  readonly int32: Integer<number>;
  readonly int64: Integer<bigint>;
  readonly uint8: Integer<number>;
  readonly uint16: Integer<number>;
  readonly uint32: Integer<number>;
  readonly uint64: Integer<bigint>;
  /** A whole number from 0 upward that may pass 64 bits, such as an amount of tokens. */
  readonly nat: Plain<'nat'>;
  readonly float: Plain<'float'>;
  /** An exact number, held as a string of digits such as '65.43'. */
  readonly decimal: Factory<string, DecimalOptions>;
  readonly text: Factory<string, TextOptions>;
  readonly boolean: Plain<'boolean'>;
  readonly blob: Plain<'blob'>;
  /** A day of the calendar, as 'YYYY-MM-DD'. */
  readonly date: Factory<string, DateOptions>;
  /** An instant, stored in UTC. */
  readonly dateTime: Factory<Date, DateTimeOptions>;
  readonly uuid: Factory<string, UuidOptions>;
  readonly principal: Factory<BaseValues['principal'], PrincipalOptions>;
  readonly json: <const Given = unknown>(
    options?: Inferring<Given, JsonOptions>,
  ) => Given extends { schema: ZodSchema<infer T> }
    ? DecoratorFor<NonNullable<T>, Given, NonNullable<T>>
    : DecoratorFor<AnyJson, Given>;
  /** An enum: text that is one of the values given. */
  readonly oneOf: <const Value extends string, const Given = unknown>(
    values: readonly Value[],
    options?: Inferring<Given, TextOptions<NoInfer<Value>>>,
  ) => DecoratorFor<Value, Given, Value>;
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
} satisfies Record<keyof ColumnDecorators, unknown> as unknown as ColumnDecorators;
