import { storeBlob } from '../kinds/blob';
import { storeBoolean } from '../kinds/boolean';
import { DATE_FLAW, DATE_TIME_FLAW, storeInstant } from '../kinds/dates';
import { DECIMAL_FLAW, storeDecimal } from '../kinds/decimal';
import { storeFloat } from '../kinds/float';
import { INTEGER_FLAW, storeInteger } from '../kinds/integers';
import { JSON_FLAW, storeJson } from '../kinds/json';
import { storePrincipal } from '../kinds/principal';
import { storeText } from '../kinds/text';
import { storeUuid, UUID_FLAW } from '../kinds/uuid';
import { invalid } from './faults';
import { isIntegerKind, isNumberKind, Kind, kindOf, LAST_COLUMN_KIND, UNTYPED } from './kinds';
import { Value } from './value';

/** Enough for any stored form that is not simply the value's own bytes. */
export const ROOM_BYTES = 40;

/** Gives what SQLite is to hold. `out` may point into `value`'s bytes or into `room`. */
export function toStored(value: Value, type: i32, out: Value, room: usize): bool {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  const given = value.kind;
  if (given <= Kind.Null) return out.setEmpty(Kind.Null);
  if (type == UNTYPED) type = given;
  const kind = kindOf(type);
  if (given != kind && !(isIntegerKind(given) && isNumberKind(kind))) return invalid('is of another type');
  if (value.isInvalid) return invalid(flawOf(given));
  if (isIntegerKind(kind)) return storeInteger(value, kind, out);
  switch (kind) {
    case Kind.Text:
      return storeText(value, out);
    case Kind.Json:
      return storeJson(value, out);
    case Kind.Float:
      return storeFloat(value, out);
    case Kind.Decimal:
      return storeDecimal(value, type, out, room);
    case Kind.Boolean:
      return storeBoolean(value, out);
    case Kind.Date:
    case Kind.DateTime:
      return storeInstant(value.integer, type, out, room);
    case Kind.Uuid:
      return storeUuid(value, type, out, room);
    case Kind.Principal:
      return storePrincipal(value, out);
    case Kind.Blob:
      return storeBlob(value, out);
  }
  return invalid('is not a single value');
}

function flawOf(kind: Kind): string {
  if (isIntegerKind(kind)) return INTEGER_FLAW;
  if (kind == Kind.Decimal) return DECIMAL_FLAW;
  if (kind == Kind.Date) return DATE_FLAW;
  if (kind == Kind.DateTime) return DATE_TIME_FLAW;
  if (kind == Kind.Json) return JSON_FLAW;
  if (kind == Kind.Uuid) return UUID_FLAW;
  return 'is not a value of its type';
}
