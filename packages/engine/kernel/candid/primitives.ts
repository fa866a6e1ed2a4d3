import { PRINCIPAL_BYTES } from '../kinds/principal';
import { BIG_INTEGER_BYTES, integerFromWide } from '../values/integers';
import { Kind, NAT_BITS } from '../values/kinds';
import { wide } from '../values/numbers';
import { requestArena } from '../values/request';
import { isUtf8 } from '../values/utf8';
import { Value } from '../values/value';
import { Code, widthOf } from './codes';
import { malformed, position, readFlag, readLength, skipNumber, take } from './input';

/** Reads a value of a primitive type, and calls it `kind`. */
export function readPrimitive(code: i32, kind: Kind, out: Value): bool {
  if (code == Code.Text) {
    return (
      readBytes(kind, out) && (isUtf8(out.pointer, out.length) || malformed('a text is not valid UTF-8'))
    );
  }
  const width = widthOf(code);
  if (width != 0) {
    const at = take(width);
    return at != 0 && readFixed(code, at, kind, out);
  }
  if (code == Code.Nat || code == Code.Int) return readNumber(code == Code.Int, kind, out);
  if (code == Code.Principal || code == Code.Service) return readPrincipal(out);
  if (code == Code.Empty) return malformed('the type empty has no values');
  if (code != Code.Bool) return out.setEmpty(Kind.Null);
  const flag = readFlag();
  return flag >= 0 && out.setInteger(kind, flag);
}

export function readBytes(kind: Kind, out: Value): bool {
  const length = readLength();
  return length >= 0 && out.setBytes(kind, take(length), length);
}

/** A reference that is not spelled out needs a table that the IC never sends. */
export function readTransparent(): bool {
  const flag = readFlag();
  return flag == 1 || (flag == 0 && malformed('a reference is opaque'));
}

export function readPrincipal(out: Value): bool {
  if (!readTransparent() || !readBytes(Kind.Principal, out)) return false;
  return out.length <= PRINCIPAL_BYTES || malformed('a principal has more than 29 bytes');
}

function readFixed(code: i32, at: usize, kind: Kind, out: Value): bool {
  switch (code) {
    case Code.Nat8:
      return out.setInteger(kind, load<u8>(at));
    case Code.Nat16:
      return out.setInteger(kind, load<u16>(at));
    case Code.Nat32:
      return out.setInteger(kind, load<u32>(at));
    case Code.Int8:
      return out.setInteger(kind, load<i8>(at));
    case Code.Int16:
      return out.setInteger(kind, load<i16>(at));
    case Code.Int32:
      return out.setInteger(kind, load<i32>(at));
    case Code.Float32:
      return out.setFloat(load<f32>(at));
    case Code.Float64:
      return out.setFloat(load<f64>(at));
    default:
      if (code == Code.Int64 || load<i64>(at) >= 0) return out.setInteger(kind, load<i64>(at));
      wide.set(0);
      store<i64>(changetype<usize>(wide), load<i64>(at));
      return keepWide(kind, out);
  }
}

/** Reads a `nat` or an `int`. One that is too large for every kind is kept as an invalid value. */
function readNumber(isSigned: bool, kind: Kind, out: Value): bool {
  const start = position();
  if (!skipNumber()) return false;
  let count = <i32>(position() - start);
  // A negative number is read as its complement.
  const flip: u32 = isSigned && load<u8>(start + count - 1) & 0x40 ? 0x7f : 0;
  while (count > 0 && (load<u8>(start + count - 1) & 0x7f) == flip) count--;
  if (count <= 9) {
    let integer: i64 = 0;
    while (count > 0) integer = (integer << 7) | ((load<u8>(start + --count) & 0x7f) ^ flip);
    return out.setInteger(kind, flip ? ~integer : integer);
  }
  if (flip != 0 || 7 * (count - 1) >= NAT_BITS) return out.setInvalid(kind);
  wide.set(0);
  for (let i = 0; i < count; i++) wide.setGroup(7 * i, load<u8>(start + i) & 0x7f);
  return keepWide(kind, out);
}

function keepWide(kind: Kind, out: Value): bool {
  const room = requestArena.take(min(1 + ((wide.bitLength + 7) >> 3), BIG_INTEGER_BYTES));
  return room != 0 && integerFromWide(wide, kind, out, room);
}
