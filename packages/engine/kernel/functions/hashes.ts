// cistern_bucket and cistern_hash, which place a cluster's rows and compare them.
import { BUCKET_COUNT } from '../../src/shared/query-numbers';
import { sqlite3_result_int64 } from '../sqlite';
import { Kind } from '../values/kinds';
import { argument, raise, readArgument } from './context';

const BUCKET_MASK: u32 = BUCKET_COUNT - 1;

let lastBucket: u32 = 0;

/** cistern_bucket(tenant) is the bucket of a stored value. With no argument it gives its last result again. */
export function bucketFunction(context: usize, count: i32, args: usize): void {
  if (count > 0) {
    if (!readArgument(args, 0)) return raise(context);
    let hash: u32 = 0x811c9dc5;
    for (let i = 0, length = byteCount(); i < length; i++) hash = (hash ^ byteAt(i)) * 0x01000193;
    hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
    hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
    lastBucket = (hash ^ (hash >> 16)) & BUCKET_MASK;
  }
  sqlite3_result_int64(context, lastBucket);
}

/** cistern_hash(blob) is 44 well-mixed bits, so that SQL can add up those of half a million rows. It shows mistakes, not forgery. */
export function hashFunction(context: usize, _count: i32, args: usize): void {
  if (!readArgument(args, 0)) return raise(context);
  let hash: u64 = 0xcbf29ce484222325;
  for (let i = 0, length = byteCount(); i < length; i++) hash = (hash ^ byteAt(i)) * 0x100000001b3;
  hash = (hash ^ (hash >> 33)) * 0xff51afd7ed558ccd;
  hash = (hash ^ (hash >> 33)) * 0xc4ceb9fe1a85ec53;
  sqlite3_result_int64(context, hash >> 20);
}

function byteCount(): i32 {
  if (argument.kind == Kind.Text || argument.kind == Kind.Blob) return argument.length;
  return argument.kind == Kind.Null ? 0 : 8;
}

function byteAt(index: i32): u8 {
  const isBytes = argument.kind == Kind.Text || argument.kind == Kind.Blob;
  return isBytes ? load<u8>(argument.pointer + index) : <u8>(argument.integer >> (index << 3));
}
