// The types in which an application declares its functions, and those that follow from a declaration.
import type { $ZodType, input, output } from 'zod/v4/core';
import type { Right, Schema } from '#schema';

/** Who may call a function. A list names grants, all of which the caller must hold. */
export type Callers =
  | 'anyone'
  | 'signedIn'
  | 'anyGrant'
  | readonly (Right | { readonly table: string; readonly right: Right } | 'manage' | 'operate')[];

/** One function, as `defineFunctions` takes it. */
export interface FunctionDeclaration {
  /** An update is one transaction. A query is fast and free, and cannot write. */
  readonly kind: 'query' | 'update';
  /** By default a query needs the grant `read`, and an update `read`, `insert`, `update` and `delete`. */
  readonly allow?: Callers;
  readonly input?: $ZodType;
  readonly output?: $ZodType;
  /** The function's own reasons to say no, each with the type of its details. */
  readonly refusals?: Readonly<Record<string, $ZodType>>;
}

export type Declarations = Readonly<Record<string, FunctionDeclaration>>;

declare const SCHEMA: unique symbol;

/** What `defineFunctions` gives: the declarations by name, checked. */
export type Functions<Of extends Schema = Schema, Declared extends Declarations = Declarations> = Declared & {
  readonly [SCHEMA]: readonly [Of, Declared];
};

/** The argument that a caller gives. */
export type GivenInput<Declared> = Declared extends { input: infer Input } ? input<Input> : undefined;
/** The same, as the body gets it from zod. */
export type ParsedInput<Declared> = Declared extends { input: infer Input } ? output<Input> : undefined;
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- It is a function's result.
export type Output<Declared> = Declared extends { output: infer Result } ? output<Result> : void;
export type Reasons<Declared> = Declared extends { refusals: infer Refusals }
  ? keyof Refusals & string
  : never;
export type Details<Declared, Reason> = Declared extends { refusals: infer Refusals }
  ? output<Refusals[Reason & keyof Refusals]>
  : never;

/** A list of arguments that starts with `Value`, which may be left out if it may be undefined. */
export type Taking<Value, Rest extends unknown[] = []> = undefined extends Value
  ? [value?: Value, ...Rest]
  : [value: Value, ...Rest];
