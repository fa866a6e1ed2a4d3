// Values that come from JavaScript. Each is its kind, then its content: null if that is of the wrong type.
import { dateFromText } from '../kinds/dates';
import { integerFromText } from '../kinds/integers';
import { uuidFromText } from '../kinds/uuid';
import { Arena } from '../values/arena';
import { isInstant, MILLISECOND } from '../values/calendar';
import { isIntegerKind, Kind, LAST_COLUMN_KIND } from '../values/kinds';
import { addSlot, makeList, makeRow, makeRows, requestArena } from '../values/request';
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
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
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
  if (kind == Kind.Date) return dateFromText(value);
  if (kind == Kind.Uuid) return uuidFromText(value);
  return isIntegerKind(kind)
    ? integerFromText(value, kind, arena)
    : value.setBytes(kind, value.pointer, value.length);
}
