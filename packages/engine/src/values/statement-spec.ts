import type { NativeRule } from '#schema';
import { RuleKind } from '../shared/rules.ts';
import {
  AS_JSON,
  DEFERS_KEYS,
  DROPS_ROWS,
  HAS_FALLBACK,
  IS_REQUIRED,
  OutputForm,
  ParamOrigin,
  REVISITS_PAGES,
} from '../shared/statements.ts';
import { addLiteral, type Payload } from './payload.ts';
import type { Output, Param, StatementSpec } from './statement.ts';
import { typeCode } from './type-code.ts';

// The kernel's side is in kernel/statements/params.ts and layouts.ts. A query call keeps no state, and may
// pay for this every time, so it is written to cost little: one push for each thing, and no iterators.

const PARAM_ORIGINS: Readonly<Record<Param['from'], ParamOrigin>> = {
  cell: ParamOrigin.Cell,
  presence: ParamOrigin.Presence,
  uuid: ParamOrigin.Uuid,
  counter: ParamOrigin.Counter,
  slot: ParamOrigin.Slot,
  constant: ParamOrigin.Constant,
  argument: ParamOrigin.Argument,
  now: ParamOrigin.Now,
};
const RULES: Readonly<Record<NativeRule['rule'], RuleKind>> = {
  trim: RuleKind.Trim,
  email: RuleKind.Email,
  minLength: RuleKind.MinLength,
  maxLength: RuleKind.MaxLength,
  oneOf: RuleKind.OneOf,
};

const LONGEST = 2 ** 31 - 1;

type Members<Union> = Union extends unknown ? keyof Union : never;

/** Any member of a union, read without first asking which. */
export type Loose<Union> = {
  readonly [Key in Members<Union>]?: Extract<Union, { readonly [K in Key]?: unknown }>[Key];
};

export function specPayload(
  { sql, params, layouts = [], revisitsPages, dropsRows, defersKeys }: StatementSpec,
  copies: number,
): Payload {
  const flags =
    (revisitsPages ? REVISITS_PAGES : 0) | (dropsRows ? DROPS_ROWS : 0) | (defersKeys ? DEFERS_KEYS : 0);
  const payload: Payload = [sql, flags, copies, params.length];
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
  if ('layout' in output)
    this.push(output.name, output.many ? OutputForm.Many : OutputForm.One, output.layout);
  else
    this.push(output.name, output.nullable ? OutputForm.Nullable : OutputForm.Plain, typeCode(output.type));
}
