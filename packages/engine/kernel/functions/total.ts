import { BLOB_DIGITS, loadDecimal, mostDigits, storeDigits } from '../kinds/decimal';
import { Decimal, DECIMAL_BYTES } from '../values/decimal';
import { invalid } from '../values/faults';
import { fromStored } from '../values/from-stored';
import { BIG_INTEGER_BYTES, integerFromWide, integerToWide } from '../values/integers';
import { isIntegerKind, Kind, kindOf } from '../values/kinds';
import { decimal, wide } from '../values/numbers';
import { ROOM_BYTES, toStored } from '../values/to-stored';
import { Value, VALUE_BYTES } from '../values/value';
import { Wide, WIDE_BYTES } from '../values/wide';

const HEAD_BYTES = 32;

export const TOTAL_BYTES = HEAD_BYTES + WIDE_BYTES;

const term = changetype<Value>(memory.data(VALUE_BYTES, 8));
const quotient = changetype<Decimal>(memory.data(DECIMAL_BYTES, 4));
const integerRoom = memory.data(BIG_INTEGER_BYTES);
const room = memory.data(ROOM_BYTES);

/** A running sum, exact for integers and decimals, in TOTAL_BYTES of zeroed memory. */
@unmanaged
export class Total {
  type: i32;
  /** `exact` is the sum times 10^scale. */
  scale: i32;
  count: i64;
  float: f64;
  /** What rounding has taken from `float`, by Neumaier's method. */
  lost: f64;

  @inline
  get exact(): Wide {
    return changetype<Wide>(changetype<usize>(this) + HEAD_BYTES);
  }

  /** An integer may lie outside the type's range: only the result must fit. */
  add(stored: Value, isNegated: bool): bool {
    const kind = kindOf(this.type);
    this.count++;
    if (kind == Kind.Float)
      return fromStored(stored, kind, term) && this.addFloat(isNegated ? -term.float : term.float);
    if (kind == Kind.Decimal) {
      if (!loadDecimal(stored) || !this.alignWithDecimal()) return false;
    } else if (stored.kind == Kind.Int64) wide.set(stored.integer);
    else if (fromStored(stored, kind, term)) integerToWide(term, wide);
    else return false;
    if (isNegated) wide.negate();
    this.exact.add(wide);
    return true;
  }

  private addFloat(float: f64): bool {
    const sum = this.float + float;
    if (isFinite(sum))
      this.lost += abs(this.float) >= abs(float) ? this.float - sum + float : float - sum + this.float;
    else if (isNaN(sum) || (isFinite(this.float) && isFinite(float)))
      return invalid('takes the result out of the range of floats');
    this.float = sum;
    return true;
  }

  /** Puts `decimal` into `wide`, at the scale of the sum. */
  private alignWithDecimal(): bool {
    if (max(decimal.wholeDigits, decimal.fractionDigits) > BLOB_DIGITS) return invalid('has too many digits');
    for (; this.scale < decimal.fractionDigits; this.scale++) this.exact.multiplyAdd(10, 0);
    decimal.toWide(this.scale, wide);
    return true;
  }

  // These two give a stored form of `type`, and use the total up.

  storeSum(type: i32, out: Value): bool {
    const kind = kindOf(type);
    if (kind == Kind.Float) return out.setFloat(this.float + this.lost);
    if (isIntegerKind(kind)) {
      integerFromWide(this.exact, kind, term, integerRoom);
      return term.isInvalid ? invalid('is out of range') : toStored(term, type, out, room);
    }
    decimal.setWide(this.exact, this.scale);
    return storeDigits(decimal, type, out, room);
  }

  storeAverage(type: i32, out: Value): bool {
    const kind = kindOf(type);
    if (kind != Kind.Decimal)
      return out.setFloat(
        (kind == Kind.Float ? this.float + this.lost : this.exact.toFloat()) / <f64>this.count,
      );
    decimal.setWide(this.exact, this.scale);
    quotient.setQuotient(decimal, this.count, mostDigits(type));
    return storeDigits(quotient, type, out, room);
  }
}
