// Values that come from JavaScript. Each is its kind, then its content: null if that is of the wrong type.
import { parseInteger } from '../support/text';
import { Arena } from '../values/arena';
import { isInstant, MILLISECOND, NO_INSTANT } from '../values/calendar';
import { DATE_TEXT_BYTES, parseInstant } from '../values/date-text';
import { BIG_INTEGER_BYTES } from '../values/integers';
import { isIntegerKind, Kind, UUID_BYTES } from '../values/kinds';
import { decimal, decimalToInteger } from '../values/numbers';
import { addSlot, makeList, makeRow, makeRows, requestArena } from '../values/request';
import { parseUuid } from '../values/uuid';
import { Value, VALUE_BYTES } from '../values/value';
import { isAtText, nextBytes, nextInt64, nextInteger, nextText, skipNull } from './payload';

export function loadLiterals(): bool {
  for (let count = nextInteger(); count > 0; count--) {
    const slot = addSlot();
    if (!slot || !nextLiteral(slot, requestArena)) return false;
  }
  return true;
}

export function nextArguments(out: Value, arena: Arena): bool {
  const count = nextInteger();
  const items = arena.take(count * VALUE_BYTES);
  return items != 0 && out.setBytes(Kind.List, items, count) && nextItems(out, arena);
}

export function nextLiteral(out: Value, arena: Arena): bool {
  const kind: Kind = nextInteger();
  if (kind <= Kind.Null) return out.setEmpty(kind);
  if (kind == Kind.List) return makeList(out, nextInteger()) && nextItems(out, arena);
  if (kind == Kind.Rows) return nextRows(out, arena);
  if (skipNull()) return out.setInvalid(kind);
  if (isAtText()) return nextText(out, arena) && fromText(kind, out, arena);
  if (kind == Kind.Blob || kind == Kind.Principal)
    return nextBytes(out, arena) && out.setBytes(kind, out.pointer, out.length);
  const integer = nextInt64();
  // A float comes as the two halves of its bits.
  if (kind == Kind.Float) return out.setInteger(kind, integer | (nextInt64() << 32));
  if (kind != Kind.DateTime) return out.setInteger(kind, integer);
  return isInstant(integer * MILLISECOND)
    ? out.setInteger(kind, integer * MILLISECOND)
    : out.setInvalid(kind);
}

function nextItems(list: Value, arena: Arena): bool {
  for (let i = 0; i < list.length; i++) if (!nextLiteral(list.item(i), arena)) return false;
  return true;
}

function nextRows(out: Value, arena: Arena): bool {
  if (!makeRows(out, nextInteger())) return false;
  for (let i = 0; i < out.length; i++)
    if (!makeRow(out.item(i), nextInteger()) || !nextItems(out.item(i), arena)) return false;
  return true;
}

function fromText(kind: Kind, value: Value, arena: Arena): bool {
  const text = value.pointer;
  const length = value.length;
  if (kind == Kind.Date) {
    const instant = length == DATE_TEXT_BYTES ? parseInstant(text, length) : NO_INSTANT;
    return instant == NO_INSTANT ? value.setInvalid(kind) : value.setInteger(kind, instant);
  }
  // The bytes take less room than their text did.
  if (kind == Kind.Uuid)
    return parseUuid(text, length, text) ? value.setBytes(kind, text, UUID_BYTES) : value.setInvalid(kind);
  if (!isIntegerKind(kind)) return value.setBytes(kind, text, length);
  if (length <= 18) return value.setInteger(kind, parseInteger(text));
  if (!decimal.parse(text, length, false)) return value.setInvalid(kind);
  const room = arena.take(BIG_INTEGER_BYTES);
  return room != 0 && decimalToInteger(kind, value, room);
}
