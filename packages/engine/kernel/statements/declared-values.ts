// Values in a reply whose Candid type an application has declared. TypeScript has made sure that each one fits.
import { Code, widthOf } from '../candid/codes';
import { appendBytes, appendValue } from '../candid/write';
import { nextLiteral } from '../javascript/literals';
import { closePayload, nextInteger, openPayload } from '../javascript/payload';
import { putUuid, UUID_TEXT_BYTES } from '../kinds/uuid';
import { inputLength, inputPointer } from '../mailbox';
import { DATE_TEXT_BYTES, putDate } from '../values/date-text';
import { isIntegerKind, Kind } from '../values/kinds';
import { Value, VALUE_BYTES } from '../values/value';
import { callArena } from './prepared';
import { clearReply, reply, replyFits } from './reply';

const literal = changetype<Value>(memory.data(VALUE_BYTES, 8));
const text = memory.data(UUID_TEXT_BYTES);

/** Starts the reply with the call's input. */
export function beginReply(): bool {
  clearReply();
  reply.append(inputPointer(), inputLength());
  return replyFits();
}

/** The payload has a count, then so many of a Candid type and a literal. */
export function appendLiterals(): bool {
  openPayload();
  let isRead = true;
  for (let count = nextInteger(); isRead && count > 0; count--) {
    const code = nextInteger();
    isRead = nextLiteral(literal, callArena);
    if (isRead) appendAs(code, literal);
  }
  closePayload();
  return isRead && replyFits();
}

/** It may change the value's kind. */
export function appendAs(code: i32, value: Value): void {
  const kind = value.kind;
  if (code == Code.Text && kind == Kind.Date) {
    putDate(text, value.integer);
    return appendBytes(reply, text, DATE_TEXT_BYTES);
  }
  if (code == Code.Text && kind == Kind.Uuid) {
    putUuid(text, value.pointer);
    return appendBytes(reply, text, UUID_TEXT_BYTES);
  }
  if (isIntegerKind(kind)) {
    if (code == Code.Int) return appendSigned(value);
    if (code == Code.Float64) value.setFloat(<f64>value.integer);
    else value.kind = kindOfWidth(widthOf(code));
  }
  appendValue(reply, value);
}

/** Signed or not, the bytes are the same. */
function kindOfWidth(width: i32): Kind {
  return width == 0 ? Kind.Nat : width == 4 ? Kind.Uint32 : Kind.Uint64;
}

function appendSigned(value: Value): void {
  if (value.length == 0 && value.integer < 0) {
    let rest = value.integer;
    for (; rest < -0x40; rest >>= 7) reply.push<u8>((<u8>rest) | 0x80);
    return reply.push<u8>((<u8>rest) & 0x7f);
  }
  value.kind = Kind.Nat;
  appendValue(reply, value);
  if (reply.failed) return;
  // A last byte with this bit would read as negative.
  const last = reply.data + reply.length - 1;
  if ((load<u8>(last) & 0x40) == 0) return;
  store<u8>(last, load<u8>(last) | 0x80);
  reply.push<u8>(0);
}
