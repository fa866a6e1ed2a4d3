import type { NativeRule } from '#schema';
import { RuleKind } from '../shared/rules.ts';
import { addLiteral, type Payload } from './payload.ts';
import type { Output, Param, StatementSpec } from './statement.ts';
import { typeCode } from './type-code.ts';

// The kernel's side is in kernel/statements/params.ts and layouts.ts. A query call may prepare from cold,
// so this is written for few steps: one push for each thing, and no iterators.

const PARAM_ORIGINS = {
  cell: 0,
  presence: 1,
  uuid: 2,
  counter: 3,
  slot: 4,
  constant: 5,
  argument: 6,
  now: 7,
};
const RULES: Readonly<Record<NativeRule['rule'], RuleKind>> = {
  trim: RuleKind.Trim,
  email: RuleKind.Email,
  minLength: RuleKind.MinLength,
  maxLength: RuleKind.MaxLength,
  oneOf: RuleKind.OneOf,
};
const FORMS = { plain: 0, nullable: 1, one: 2, many: 3 };

const IS_REQUIRED = 1;
const HAS_FALLBACK = 2;
const AS_JSON = 4;
const LONGEST = 2 ** 31 - 1;

type Members<Union> = Union extends unknown ? keyof Union : never;

/** Any member of a union, read without first asking which. */
export type Loose<Union> = {
  readonly [Key in Members<Union>]?: Extract<Union, { readonly [K in Key]?: unknown }>[Key];
};

export function specPayload(
  { sql, params, layouts = [], revisitsPages }: StatementSpec,
  copies: number,
): Payload {
  const payload: Payload = [sql, revisitsPages ? 1 : 0, copies, params.length];
  params.forEach(addParam, payload);
  payload.push(layouts.length);
  for (let index = 0; index < layouts.length; index++) {
    const outputs = layouts[index] ?? [];
    payload.push(outputs.length);
    outputs.forEach(addOutput, payload);
  }
  return payload;
}

function addParam(this: Payload, param: Param): void {
  const { slot, cell, index, target, rules, fallback, required, asJson, literal } = param as Loose<Param>;
  const flags = (required ? IS_REQUIRED : 0) | (fallback ? HAS_FALLBACK : 0) | (asJson ? AS_JSON : 0);
  this.push(
    PARAM_ORIGINS[param.from],
    slot ?? cell ?? index ?? 0,
    typeCode(target),
    flags,
    rules?.length ?? 0,
  );
  rules?.forEach(addRule, this);
  if (literal) addLiteral(this, literal);
  if (fallback) addParam.call(this, fallback);
}

function addRule(this: Payload, rule: NativeRule): void {
  const { length = 0, values } = rule as Loose<NativeRule>;
  this.push(RULES[rule.rule], values?.length ?? Math.min(length, LONGEST));
  values?.forEach((value) => this.push(value));
}

function addOutput(this: Payload, output: Output): void {
  if ('layout' in output) this.push(output.name, output.many ? FORMS.many : FORMS.one, output.layout);
  else this.push(output.name, output.nullable ? FORMS.nullable : FORMS.plain, typeCode(output.type));
}
