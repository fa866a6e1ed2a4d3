// A declared function as a Candid method.
import type { $ZodType } from 'zod/v4/core';
import {
  each,
  ErrorType,
  Failure,
  named,
  opt,
  record,
  scalar,
  variant,
  type CandidType,
  type Method,
} from '#protocol';
import { failure } from '#schema';
import type { FunctionDeclaration } from './declarations.ts';
import { Mismatch, toWire, type Form } from './forms/form.ts';
import { formOf, typeName } from './forms/from-zod.ts';
import { nothing } from './forms/scalars.ts';
import type { Side } from './forms/zod-definition.ts';
import { inputFieldsOf, type InputFields } from './input-fields.ts';

export interface Signature extends InputFields {
  readonly name: string;
  readonly declaration: FunctionDeclaration;
  /** Its arguments are the input, if it has one, and then an update's optional idempotency key. */
  readonly method: Method;
  readonly input: Form | undefined;
  readonly output: Form;
  readonly refusals: ReadonlyMap<string, Form>;
  /** The field of a failure that holds a refusal's details, under its reason. */
  readonly detailsType: CandidType;
}

/** Long types get a name in the .did, so that a method's line stays short. */
const withName = (name: string, { type }: Form): CandidType =>
  typeof type === 'string' || type.is === 'operand' ? type : named(name, () => type);

export function signatureOf(name: string, declaration: FunctionDeclaration): Signature {
  const { kind, input: inputSchema, output: outputSchema } = declaration;
  const form = (schema: $ZodType, side: Side, part: string = side): Form =>
    formOf(schema, side, `${name}.${part}`);
  const input = inputSchema && form(inputSchema, 'input');
  const output = outputSchema ? form(outputSchema, 'output') : nothing(undefined);
  const refusals = new Map(
    Object.entries(declaration.refusals ?? {}).map(([reason, schema]) => [
      reason,
      form(schema, 'output', `refusals.${reason}`),
    ]),
  );

  const stem = typeName(name);
  const detailsType = opt(
    variant(Object.fromEntries([...refusals].map(([reason, { type }]) => [reason, type]))),
  );
  const Err = refusals.size === 0 ? Failure : named(`${stem}Failure`, () => failureWith(detailsType));
  const args = input ? [withName(`${stem}Input`, input)] : [];
  if (kind === 'update') args.push(opt(IdempotencyKey));
  const result = named(`${stem}Result`, () => variant({ Ok: withName(`${stem}Output`, output), Err }));
  return {
    name,
    declaration,
    method: { name, mode: kind, args, result },
    input,
    output,
    refusals,
    detailsType,
    ...inputFieldsOf(inputSchema),
  };
}

const IdempotencyKey = named('IdempotencyKey', () => scalar('text'));

/** `Failure` with one more field, so any failure fits it. */
const failureWith = (details: CandidType): CandidType =>
  record({
    error: ErrorType,
    ...each(['code', 'message'], 'text'),
    ...each(['table', 'column', 'rule'], opt('text')),
    ...each(['row', 'step'], opt('nat32')),
    details,
  });

/** Checks the type of a caller's argument, and gives it as the codec takes it. */
export function inputToWire({ name, input }: Signature, given: unknown): unknown {
  if (!input) {
    if (given === undefined) return undefined;
    throw failure('INVALID_VALUE', `${name} takes no input.`);
  }
  try {
    return toWire(input, given);
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    const column = error.path.join('.') || undefined;
    throw failure('INVALID_VALUE', `${name}: ${error.describe('input')}`, { column });
  }
}
