// Values on their way to JavaScript: JSON, which it parses natively, and beside it the bytes of blobs.
// src/values/cells.ts is the other side.
import { CLOSE_ARRAY, COMMA, OPEN_ARRAY, QUOTE } from '../json/syntax';
import { appendBoolean, appendFloat, appendInteger, appendNull, appendString } from '../json/write';
import { putUuid, UUID_TEXT_BYTES } from '../kinds/uuid';
import { setInt, setOutput } from '../mailbox';
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { MILLISECOND, truncate } from '../values/calendar';
import { DATE_TEXT_BYTES, putDate } from '../values/date-text';
import { Kind, LAST_COLUMN_KIND } from '../values/kinds';
import { Value } from '../values/value';

const RESULTS_BYTES = 64;

/** RESULTS_BYTES of zeroed memory. */
@unmanaged
export class Results {
  @inline
  get json(): ByteBuffer {
    return changetype<ByteBuffer>(this);
  }

  @inline
  get blobs(): ByteBuffer {
    return changetype<ByteBuffer>(changetype<usize>(this) + RESULTS_BYTES / 2);
  }

  clear(): void {
    this.json.clear();
    this.blobs.clear();
  }

  isIntact(): bool {
    return !(this.json.failed || this.blobs.failed) || failOutOfMemory();
  }

  /** Outputs the JSON, and puts the number of bytes beside it into the first register. */
  offer(): bool {
    setOutput(this.json.data, this.json.length);
    setInt(0, this.blobs.length);
    return this.isIntact();
  }

  /** With no type to go by, JavaScript knows an integer from a float by the array around it. */
  add(value: Value, isTyped: bool): void {
    if (LAST_COLUMN_KIND != Kind.Principal) ERROR('Handle the new kind here, then name it in this check.');
    const json = this.json;
    switch (value.kind) {
      case Kind.Null:
        return appendNull(json);
      case Kind.Text:
      case Kind.Decimal:
      case Kind.Json:
        return appendString(json, value.pointer, value.length);
      case Kind.Float:
        return appendFloat(json, value.float);
      case Kind.Boolean:
        return appendBoolean(json, value.integer != 0);
      case Kind.DateTime:
        return json.appendDecimal(truncate(value.integer, MILLISECOND) / MILLISECOND);
      case Kind.Date:
      case Kind.Uuid:
        return this.addFixedText(value);
      case Kind.Blob:
      case Kind.Principal:
        return this.addBytes(value);
    }
    if (!isTyped) json.push<u8>(OPEN_ARRAY);
    appendInteger(json, value);
    if (!isTyped) json.push<u8>(CLOSE_ARRAY);
  }

  private addFixedText(value: Value): void {
    const length = value.kind == Kind.Date ? DATE_TEXT_BYTES : UUID_TEXT_BYTES;
    const at = this.json.extend(length + 2);
    if (at == 0) return;
    store<u8>(at, QUOTE);
    if (value.kind == Kind.Date) putDate(at + 1, value.integer);
    else putUuid(at + 1, value.pointer);
    store<u8>(at + 1 + length, QUOTE);
  }

  /** `[start, end]`. */
  private addBytes(value: Value): void {
    const json = this.json;
    json.push<u8>(OPEN_ARRAY);
    json.appendDecimal(this.blobs.length);
    this.blobs.append(value.pointer, value.length);
    json.push<u8>(COMMA);
    json.appendDecimal(this.blobs.length);
    json.push<u8>(CLOSE_ARRAY);
  }
}

/** The rows of the last run that asked for them. */
export const rowResults = changetype<Results>(memory.data(RESULTS_BYTES, 4));
/** A request's own values, read back. */
export const readResults = changetype<Results>(memory.data(RESULTS_BYTES, 4));
