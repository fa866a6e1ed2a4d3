// Each kind of value in the JSON form that callers get. docs/stored-values.md lists the forms.
import { putUuid, UUID_TEXT_BYTES } from '../kinds/uuid';
import { ByteBuffer } from '../support/buffer';
import { DATE_TEXT_BYTES, putDate, putDateTime } from '../values/date-text';
import { DECIMAL_TEXT_BYTES } from '../values/decimal';
import { putHex } from '../values/hex';
import { Kind, LAST_COLUMN_KIND } from '../values/kinds';
import { decimal, integerToDecimal } from '../values/numbers';
import { appendPrincipalText } from '../values/principal-text';
import { Value } from '../values/value';
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY, QUOTE } from './syntax';
import { appendBoolean, appendFloat, appendNull, appendString } from './write';

const DATE_TIME_TEXT_BYTES = 27;

/** With `asString`, integers and decimals are in quotes, and a blob's digits have no prefix. */
export function appendJsonValue(out: ByteBuffer, value: Value, asString: bool): void {
  if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
  const kind = value.kind;
  if (kind == Kind.Null) return appendNull(out);
  if (kind == Kind.Text) return appendString(out, value.pointer, value.length);
  if (kind == Kind.Json) return out.append(value.pointer, value.length);
  if (kind == Kind.Boolean) return appendBoolean(out, value.integer != 0);
  if (kind == Kind.Float) {
    if (isFinite(value.float)) appendFloat(out, value.float);
    else out.appendAscii(value.float < 0 ? '"-Infinity"' : '"Infinity"');
    return;
  }
  const isQuoted = asString || kind > Kind.Decimal;
  if (isQuoted) out.push<u8>(QUOTE);
  if (kind == Kind.Blob && !asString) out.appendAscii('\\\\x');
  appendUnescaped(out, value);
  if (isQuoted) out.push<u8>(QUOTE);
}

export function appendUnescaped(out: ByteBuffer, value: Value): void {
  switch (value.kind) {
    case Kind.Decimal:
      return out.append(value.pointer, value.length);
    case Kind.Principal:
      return appendPrincipalText(out, value.pointer, value.length);
    case Kind.Blob: {
      const at = out.extend(2 * value.length);
      if (at != 0) putHex(at, value.pointer, value.length);
      return;
    }
    case Kind.Uuid: {
      const at = out.extend(UUID_TEXT_BYTES);
      if (at != 0) putUuid(at, value.pointer);
      return;
    }
    case Kind.Date:
      if (out.reserve(DATE_TEXT_BYTES)) out.length += putDate(out.data + out.length, value.integer);
      return;
    case Kind.DateTime:
      if (out.reserve(DATE_TIME_TEXT_BYTES))
        out.length += putDateTime(out.data + out.length, value.integer, true);
      return;
  }
  if (value.length == 0) return out.appendDecimal(value.integer);
  integerToDecimal(value);
  if (out.reserve(DECIMAL_TEXT_BYTES)) out.length += decimal.put(out.data + out.length);
}

export function appendByteList(out: ByteBuffer, bytes: usize, length: i32): void {
  out.push<u8>(OPEN_ARRAY);
  for (let i = 0; i < length; i++) {
    if (i > 0) out.push<u8>(COMMA);
    out.appendDecimal(load<u8>(bytes + i));
  }
  out.push<u8>(CLOSE_ARRAY);
}
