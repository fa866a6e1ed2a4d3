// Reading is lenient, since a file that SQLite made may hold any value in any column. It is never inexact.
import { readBlob } from '../kinds/blob';
import { readBoolean } from '../kinds/boolean';
import { readInstant } from '../kinds/dates';
import { readDecimal } from '../kinds/decimal';
import { readFloat } from '../kinds/float';
import { readInteger } from '../kinds/integers';
import { readJson } from '../kinds/json';
import { readPrincipal } from '../kinds/principal';
import { refuse } from '../kinds/reading';
import { readText } from '../kinds/text';
import { readUuid } from '../kinds/uuid';
import { isIntegerKind, Kind, kindOf, LAST_COLUMN_KIND, UNTYPED } from './kinds';
import { Value } from './value';

/** Gives a valid value of the type, or Null. `out` lasts until the next call. */
export function fromStored(stored: Value, type: i32, out: Value): bool {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  if (stored.kind == Kind.Null) return out.setEmpty(Kind.Null);
  const kind = type == UNTYPED ? stored.kind : kindOf(type);
  if (isIntegerKind(kind)) return readInteger(stored, kind, out);
  switch (kind) {
    case Kind.Text:
      return readText(stored, kind, out);
    case Kind.Json:
      return readJson(stored, out);
    case Kind.Float:
      return readFloat(stored, out);
    case Kind.Decimal:
      return readDecimal(stored, out);
    case Kind.Boolean:
      return readBoolean(stored, out);
    case Kind.Date:
    case Kind.DateTime:
      return readInstant(stored, type, out);
    case Kind.Uuid:
      return readUuid(stored, out);
    case Kind.Principal:
      return readPrincipal(stored, out);
    case Kind.Blob:
      return readBlob(stored, out);
  }
  return refuse(stored);
}
