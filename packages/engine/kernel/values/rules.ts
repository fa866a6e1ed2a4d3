// Each rule has a twin in JavaScript, and must decide exactly as it does.
import { RuleKind } from '../../src/shared/rules';
import { fail, Failure } from '../support/errors';
import { isDigit } from '../support/text';
import { codePointAt, countCodePoints, isContinuation, sequenceLength } from './utf8';
import { Value, valueAt } from './value';

@unmanaged
export class Rule {
  kind: RuleKind;
  /** A length, or the number of `choices`. */
  count: i32;
  choices: usize;
}

const AT = 0x40;
const DOT = 0x2e;
const HYPHEN = 0x2d;
const APOSTROPHE = 0x27;

/** `text` may be narrowed. TypeScript words the failure. */
export function applyRule(rule: Rule, text: Value): bool {
  return holds(rule, text) || fail(Failure.ValidationFailed, '');
}

function holds(rule: Rule, text: Value): bool {
  if (RuleKind.End != RuleKind.OneOf + 1) ERROR('Handle the new rule here, then name it in this check.');
  switch (rule.kind) {
    case RuleKind.Trim:
      return trim(text);
    case RuleKind.Email:
      return isEmail(text.pointer, text.pointer + text.length);
    case RuleKind.MinLength:
      return text.length >> 2 >= rule.count || countCodePoints(text.pointer, text.length) >= rule.count;
    case RuleKind.MaxLength:
      return text.length <= rule.count || countCodePoints(text.pointer, text.length) <= rule.count;
    default:
      return isOneOf(rule, text);
  }
}

function trim(text: Value): bool {
  let start = text.pointer;
  let end = start + text.length;
  while (start < end && isSpace(codePointAt(start))) start += sequenceLength(load<u8>(start));
  while (end > start) {
    let last = end - 1;
    while (isContinuation(load<u8>(last))) last--;
    if (!isSpace(codePointAt(last))) break;
    end = last;
  }
  return text.setBytes(text.kind, start, <i32>(end - start));
}

/** ECMAScript's WhiteSpace and LineTerminator. */
export function isSpace(point: u32): bool {
  if (point < 0xa0) return point == 0x20 || point - 9 <= 4;
  if (point - 0x2000 <= 10 || point - 0x2028 <= 1) return true;
  return (
    point == 0xa0 ||
    point == 0x1680 ||
    point == 0x202f ||
    point == 0x205f ||
    point == 0x3000 ||
    point == 0xfeff
  );
}

function isLetter(character: u32): bool {
  return (character | 0x20) - 0x61 < 26;
}

/** The default pattern of zod's `z.email()`. */
function isEmail(at: usize, end: usize): bool {
  let previous: u32 = DOT;
  for (; at < end && load<u8>(at) != AT; at++) {
    const character = <u32>load<u8>(at);
    if (!isLetter(character) && !isDigit(character)) {
      const isMark = character == 0x5f || character == 0x2b || character == HYPHEN || character == APOSTROPHE;
      if (character == DOT ? previous == DOT : !isMark) return false;
    }
    previous = character;
  }
  return at < end && previous != DOT && previous != APOSTROPHE && isDomain(at + 1, end);
}

function isDomain(start: usize, end: usize): bool {
  let label = start;
  let isAllLetters = true;
  for (let at = start; at < end; at++) {
    const character = <u32>load<u8>(at);
    if (isLetter(character)) continue;
    if (!isDigit(character) && (at == label || (character != DOT && character != HYPHEN))) return false;
    isAllLetters = character == DOT;
    if (character == DOT) label = at + 1;
  }
  return label != start && isAllLetters && end - label >= 2;
}

function isOneOf(rule: Rule, text: Value): bool {
  for (let i = 0; i < rule.count; i++) {
    const choice = valueAt(rule.choices, i);
    if (choice.length == text.length && memory.compare(choice.pointer, text.pointer, text.length) == 0)
      return true;
  }
  return false;
}
