import { typeCode } from '#engine';
import { DECIMAL_DIGITS, isNumberKind, type ValueKind, type ValueType } from '#schema';
import { describeType, mayBeBlob, RANGES, storageOf } from './declared-type.ts';
import { fits } from './fits.ts';

export interface Conversion {
  /** The new stored value. */
  readonly sql: string;
  /** Every value of the old type has an equal in the new one. */
  readonly isWidening: boolean;
  /** What each old value must meet, unless `sql` itself fails on one that does not. */
  readonly requires?: string;
}

const TICKS_PER_SECOND = { seconds: 1, julian: 1e3, iso: 1e3, milliseconds: 1e3 } as Record<string, number>;
const isNumber = ({ kind }: ValueType): boolean => kind in RANGES || isNumberKind(kind);
const isTime = ({ kind }: ValueType): boolean => kind === 'date' || kind === 'dateTime';

/** Whether the engine can convert the kind to text and back. */
const CONVERTS_WITH_TEXT: Readonly<Record<ValueKind, boolean>> = {
  int8: true,
  int16: true,
  int32: true,
  int64: true,
  uint8: true,
  uint16: true,
  uint32: true,
  uint64: true,
  nat: true,
  float: true,
  decimal: true,
  boolean: true,
  date: true,
  dateTime: true,
  uuid: true,
  text: false,
  json: false,
  blob: false,
  principal: false,
};

/**
 * Turns a stored value of one type into that of another, exactly or not at all. It is plain SQL where that
 * will do, and otherwise a call of the engine. Undefined if the types have nothing in common.
 */
export function conversion(from: ValueType, to: ValueType, value: string): Conversion | undefined {
  if (describeType(from) === describeType(to)) return { sql: value, isWidening: true };
  const isWidening = widens(from, to);

  if (sharesStoredForm(from, to)) {
    return isWidening ? { sql: value, isWidening } : { sql: value, isWidening, requires: fits(to, value) };
  }
  const isSmallInteger = from.kind in RANGES && !mayBeBlob(from);
  if (to.kind === 'text' && isSmallInteger) return { sql: `CAST(${value} AS TEXT)`, isWidening };
  if (to.kind === 'blob' && from.kind === 'text') return { sql: `CAST(${value} AS BLOB)`, isWidening };
  if (isWidening && from.kind === 'date' && storageOf(from) === 'text' && storageOf(to) === 'text') {
    return { sql: `datetime(${value})`, isWidening };
  }

  const related = (isNumber(from) && isNumber(to)) || (isTime(from) && isTime(to)) || from.kind === to.kind;
  if (
    !related &&
    !(from.kind === 'text' && CONVERTS_WITH_TEXT[to.kind]) &&
    !(to.kind === 'text' && CONVERTS_WITH_TEXT[from.kind])
  )
    return undefined;
  const types = `${typeCode(from)} /* ${describeType(from)} */, ${typeCode(to)} /* ${describeType(to)} */`;
  return { sql: `cistern_convert(${value}, ${types})`, isWidening };
}

function sharesStoredForm(from: ValueType, to: ValueType): boolean {
  const among = (...kinds: ValueKind[]): boolean => kinds.includes(from.kind) && kinds.includes(to.kind);
  if (among('text', 'json') || among('blob', 'principal')) return true;
  if (from.kind in RANGES && to.kind in RANGES) return true;
  if (storageOf(from) === 'text' && to.kind === 'text') return true;
  // An INTEGER column counted seconds all along, and now the class says so.
  if (from.kind in RANGES && isTime(to)) return storageOf(to)?.endsWith('seconds') === true;
  if (to.kind in RANGES && isTime(from)) return storageOf(from)?.endsWith('seconds') === true;
  const isNumeric = (type: ValueType): boolean => type.kind === 'float' || storageOf(type) === 'numeric';
  return (from.kind in RANGES || storageOf(from) === 'numeric') && isNumeric(to) && widens(from, to);
}

function widens(from: ValueType, to: ValueType): boolean {
  if (to.kind === 'text') return from.kind !== 'blob';
  if (to.kind === 'blob' || from.kind === 'uuid') return true;
  if (isTime(from) && isTime(to)) {
    const ticks = (type: ValueType): number => TICKS_PER_SECOND[storageOf(type) ?? ''] ?? 1e6;
    return from.kind === 'date' || (to.kind === 'dateTime' && ticks(to) >= ticks(from));
  }
  const [source, target] = [RANGES[from.kind], RANGES[to.kind]];
  if (target !== undefined) return source !== undefined && target[0] <= source[0] && target[1] >= source[1];

  const have = digitsOf(from);
  const room = to.kind === 'float' ? digitsOf({ kind: 'decimal', storage: 'numeric' }) : digitsOf(to);
  return (
    have !== undefined &&
    room !== undefined &&
    room.whole >= have.whole &&
    room.fraction >= have.fraction &&
    room.total >= have.total
  );
}

/** The most digits that an exact number has before its point, after it, and in all. */
function digitsOf(type: ValueType): { whole: number; fraction: number; total: number } | undefined {
  const greatest = RANGES[type.kind]?.[1];
  if (greatest !== undefined)
    return { whole: String(greatest).length, fraction: 0, total: String(greatest).length };
  if (type.kind !== 'decimal') return undefined;
  const total = type.precision ?? DECIMAL_DIGITS[storageOf(type) === 'blob' ? 'blob' : 'numeric'];
  return { whole: total - (type.scale ?? 0), fraction: type.scale ?? total, total };
}
