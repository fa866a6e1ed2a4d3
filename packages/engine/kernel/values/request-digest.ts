import { shape } from '../candid/shape';
import { digestBytes, digestWord, finishDigest, startDigest } from '../storage/digest';
import { Kind } from './kinds';
import { slotAt, slotCount } from './request';
import { Value } from './value';

export const DIGEST_BYTES = 16;

/** It tells a caller's own requests apart, so the keys need not be secret. Stored digests depend on them. */
export function digestRequest(out: usize): void {
  for (let half = 0; half < 2; half++) {
    startDigest(half, 0);
    digestBytes(shape.data, shape.length);
    for (let i = 0; i < slotCount(); i++) digestValue(changetype<Value>(slotAt(i)));
    store<u64>(out + (half << 3), finishDigest());
  }
}

function digestValue(value: Value): void {
  const kind = value.kind;
  digestWord(((<u64>value.length) << 32) | kind);
  if (kind == Kind.List || kind == Kind.Rows)
    for (let i = 0; i < value.length; i++) digestValue(value.item(i));
  else if (value.length > 0) digestBytes(value.pointer, value.length);
  else if (kind <= Kind.Float || kind == Kind.Boolean || kind == Kind.Date || kind == Kind.DateTime)
    digestWord(value.integer);
}
