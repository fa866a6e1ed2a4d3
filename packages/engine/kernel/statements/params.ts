import { ParamField, RuleField } from '../../src/shared/payload-fields';
import { RuleKind } from '../../src/shared/rules';
import { AS_JSON, HAS_FALLBACK, IS_REQUIRED, ParamOrigin } from '../../src/shared/statements';
import { nextLiteral } from '../javascript/literals';
import { fieldAt, markPayload, nextRecord, nextText, rewindPayload } from '../javascript/payload';
import { Arena } from '../values/arena';
import { Rule } from '../values/rules';
import { ROOM_BYTES } from '../values/to-stored';
import { Value, VALUE_BYTES, valueAt } from '../values/value';

const HEAD_BYTES = 32;
const PARAM_BYTES = HEAD_BYTES + VALUE_BYTES + ROOM_BYTES;

@unmanaged
export class Param {
  origin: ParamOrigin;
  /** Of a slot, a cell or an argument. */
  index: i32;
  type: i32;
  flags: i32;
  ruleCount: i32;
  rules: usize;
  fallback: Param | null;
  /** The number of the run in which its unchanging value was bound. */
  boundIn: u32;

  @inline
  get isRequired(): bool {
    return (this.flags & IS_REQUIRED) != 0;
  }

  @inline
  get isJson(): bool {
    return (this.flags & AS_JSON) != 0;
  }

  /** A constant, or a generated value. */
  @inline
  get own(): Value {
    return changetype<Value>(changetype<usize>(this) + HEAD_BYTES);
  }

  /** Holds the stored form while it is bound. */
  @inline
  get room(): usize {
    return changetype<usize>(this) + HEAD_BYTES + VALUE_BYTES;
  }

  @inline
  rule(index: i32): Rule {
    return changetype<Rule>(this.rules + index * offsetof<Rule>());
  }
}

export function paramAt(params: usize, index: i32): Param {
  return changetype<Param>(params + index * PARAM_BYTES);
}

/** Reads them from the payload, again for each copy; 0 on failure. */
export function nextParams(count: i32, copies: i32, arena: Arena): usize {
  const params = arena.take(copies * count * PARAM_BYTES);
  const start = markPayload();
  for (let i = 0; params != 0 && i < copies * count; i++) {
    if (i % count == 0) rewindPayload(start);
    if (!nextParam(paramAt(params, i), arena)) return 0;
  }
  return params;
}

function nextParam(param: Param, arena: Arena): bool {
  nextRecord(ParamField.End);
  param.origin = fieldAt(ParamField.Origin);
  param.index = fieldAt(ParamField.Index);
  param.type = fieldAt(ParamField.Type);
  param.flags = fieldAt(ParamField.Flags);
  param.ruleCount = fieldAt(ParamField.Rules);
  param.fallback = null;
  param.boundIn = 0;
  if ((param.rules = arena.take(param.ruleCount * offsetof<Rule>())) == 0) return false;
  for (let i = 0; i < param.ruleCount; i++) if (!nextRule(param.rule(i), arena)) return false;
  if (param.origin == ParamOrigin.Constant) return nextLiteral(param.own, arena);
  return (
    !(param.flags & HAS_FALLBACK) ||
    (param.fallback = changetype<Param | null>(nextParams(1, 1, arena))) != null
  );
}

function nextRule(rule: Rule, arena: Arena): bool {
  nextRecord(RuleField.End);
  rule.kind = fieldAt(RuleField.Kind);
  rule.count = fieldAt(RuleField.Count);
  if (rule.kind != RuleKind.OneOf) return true;
  if ((rule.choices = arena.take(rule.count * VALUE_BYTES)) == 0) return false;
  for (let i = 0; i < rule.count; i++) if (!nextText(valueAt(rule.choices, i), arena)) return false;
  return true;
}
