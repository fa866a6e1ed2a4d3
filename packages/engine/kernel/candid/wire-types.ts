// A message's own types. Once the table is read, every type that it mentions exists.
import { Limit } from '../../src/shared/limits';
import { Failure } from '../support/errors';
import { failWithNumber } from '../values/faults';
import { requestArena } from '../values/request';
import { limit } from '../values/settings';
import { isUtf8 } from '../values/utf8';
import { Code, isPrimitive, MAGIC } from './codes';
import { BAD, malformed, readCount, readLength, readTypeNumber, remaining, take } from './input';

/** Returned in place of a type when reading one has failed, or there is none. */
export const NO_TYPE = i32.MIN_VALUE;

@unmanaged
export class WireField {
  hash: u32;
  type: i32;
}

@unmanaged
export class WireType {
  code: i32;
  /** The type that an opt or a vec holds. */
  item: i32;
  count: i32;
  fields: usize;

  @inline
  field(index: i32): WireField {
    return changetype<WireField>(this.fields + index * offsetof<WireField>());
  }
}

let table: usize = 0;
let tableSize = 0;

export function wireType(index: i32): WireType {
  return changetype<WireType>(table + index * offsetof<WireType>());
}

export function codeOf(type: i32): i32 {
  return type < 0 ? type : wireType(type).code;
}

/** Reads all that comes before the values. The arguments are given as a tuple. */
export function readHeader(): WireType | null {
  if (remaining() < 4 || load<u32>(take(4)) != MAGIC) {
    malformed('it does not start with DIDL');
    return null;
  }
  if (!readTable()) return null;
  const args = wireType(tableSize);
  args.code = Code.Record;
  return readFields(args, false) ? args : null;
}

function readTable(): bool {
  if ((tableSize = readLength()) < 0) return false;
  if (tableSize > limit(Limit.TypeTableSize)) {
    return failWithNumber(
      Failure.LimitExceeded,
      "A message's type table may have at most ",
      limit(Limit.TypeTableSize),
      ' entries.',
    );
  }
  if ((table = requestArena.take((tableSize + 1) * offsetof<WireType>())) == 0) return false;
  for (let i = 0; i < tableSize; i++) if (!readEntry(wireType(i))) return false;
  for (let i = 0; i < tableSize; i++) {
    const entry = wireType(i);
    if (entry.code != Code.Service) continue;
    for (let method = 0; method < entry.count; method++) {
      if (codeOf(entry.field(method).type) != Code.Func)
        return malformed("a service's method is not a function");
    }
  }
  return true;
}

function readEntry(entry: WireType): bool {
  const code = readTypeNumber();
  if (code == BAD) return false;
  entry.code = <i32>code;
  if (code == Code.Opt || code == Code.Vec) return (entry.item = readReference()) != NO_TYPE;
  if (code == Code.Record || code == Code.Variant) return readFields(entry, true);
  if (code == Code.Func) return readFields(entry, false) && readFields(entry, false) && readAnnotations();
  if (code == Code.Service) return readMethods(entry);
  if (code >= Code.Principal) return malformed('its type table holds a primitive type or a bare index');
  // A type of a later version of Candid says how long its description is.
  const length = readLength();
  return length >= 0 && take(length) != 0;
}

function readReference(): i32 {
  const type = readTypeNumber();
  if (<u64>type < <u64>tableSize || (type != BAD && isPrimitive(<i32>type))) return <i32>type;
  if (type != BAD) malformed('it refers to a type that does not exist');
  return NO_TYPE;
}

function readFieldCount(entry: WireType): bool {
  return (
    (entry.count = readLength()) >= 0 &&
    (entry.fields = requestArena.take(entry.count * offsetof<WireField>())) != 0
  );
}

function readFields(entry: WireType, haveIds: bool): bool {
  if (!readFieldCount(entry)) return false;
  let previous: i64 = -1;
  for (let i = 0, count = entry.count; i < count; i++) {
    const hash = haveIds ? readCount() : <i64>i;
    if (hash <= previous)
      return hash != BAD && malformed('the fields of a type are repeated or out of order');
    const field = entry.field(i);
    field.hash = <u32>(previous = hash);
    if ((field.type = readReference()) == NO_TYPE) return false;
  }
  return true;
}

function readAnnotations(): bool {
  const count = readLength();
  if (count <= 0) return count == 0;
  return (
    (count == 1 && <u32>load<u8>(take(1)) - 1 < 3) ||
    malformed('a function has an unknown annotation, or several')
  );
}

function readMethods(entry: WireType): bool {
  if (!readFieldCount(entry)) return false;
  let previous: usize = 0;
  let previousLength = 0;
  for (let i = 0; i < entry.count; i++) {
    const length = readLength();
    if (length < 0) return false;
    const name = take(length);
    if (!isUtf8(name, length)) return malformed("a method's name is not valid UTF-8");
    const order = memory.compare(previous, name, min(length, previousLength));
    if (i > 0 && (order > 0 || (order == 0 && previousLength >= length))) {
      return malformed('the methods of a service are repeated or out of order');
    }
    previous = name;
    previousLength = length;
    if ((entry.field(i).type = readReference()) == NO_TYPE) return false;
  }
  return true;
}
