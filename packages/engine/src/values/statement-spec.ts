import type { NativeRule } from '#schema';
import type { OutputField, ParamField, RuleField, StatementField } from '../shared/payload-fields.ts';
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
import { addLiteral, type Field, type Fields, type Payload, type RecordWriter } from './payload.ts';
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
  const payload: Payload = [
    flags as Field<StatementField.Flags>,
    copies as Field<StatementField.Copies>,
    params.length as Field<StatementField.Params>,
    layouts.length as Field<StatementField.Layouts>,
    sql,
  ] satisfies Fields<StatementField.End>;
  params.forEach(addParam, payload);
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
  (this as RecordWriter<ParamField.End>).push(
    PARAM_ORIGINS[param.from] as Field<ParamField.Origin>,
    (slot ?? cell ?? index ?? 0) as Field<ParamField.Index>,
    typeCode(target) as Field<ParamField.Type>,
    flags as Field<ParamField.Flags>,
    (rules?.length ?? 0) as Field<ParamField.Rules>,
  );
  rules?.forEach(addRule, this);
  if (literal) addLiteral(this, literal);
  if (fallback) addParam.call(this, fallback);
}

function addRule(this: Payload, rule: NativeRule): void {
  const { length = 0, values } = rule as Loose<NativeRule>;
  (this as RecordWriter<RuleField.End>).push(
    RULES[rule.rule] as Field<RuleField.Kind>,
    (values?.length ?? Math.min(length, LONGEST)) as Field<RuleField.Count>,
  );
  values?.forEach((value) => this.push(value));
}

function addOutput(this: Payload, output: Output): void {
  if ('layout' in output) {
    (this as RecordWriter<OutputField.End>).push(
      (output.many ? OutputForm.Many : OutputForm.One) as Field<OutputField.Form>,
      output.layout as Field<OutputField.TypeOrLayout>,
      output.name,
    );
  } else {
    (this as RecordWriter<OutputField.End>).push(
      (output.nullable ? OutputForm.Nullable : OutputForm.Plain) as Field<OutputField.Form>,
      typeCode(output.type) as Field<OutputField.TypeOrLayout>,
      output.name,
    );
  }
}
