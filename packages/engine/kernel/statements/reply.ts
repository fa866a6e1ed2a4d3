import { Limit } from '../../src/shared/limits';
import { Format } from '../../src/shared/statements';
import { forgetRequest } from '../candid/decode';
import { appendCountHeader, appendRecordsHeader } from '../candid/record-types';
import { appendCount } from '../candid/write';
import { msg_reply, msg_reply_data_append } from '../ic0';
import { ByteBuffer } from '../support/buffer';
import { fail, failOutOfMemory, Failure } from '../support/errors';
import { failWithNumber } from '../values/faults';
import { limit, outcomeHeaders } from '../values/settings';
import { valueAt } from '../values/value';
import { Layout } from './layouts';

export const reply = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** Where the count of the last result lies, or 0. */
let countAt = 0;

export function clearReply(): void {
  reply.clearInCommonArea(2048);
  countAt = 0;
}

/** A negative length starts a reply of a single outcome. */
export function beginOutcomes(length: i32): bool {
  clearReply();
  const header = valueAt(outcomeHeaders, <i32>(length >= 0));
  reply.append(header.pointer, header.length);
  reply.push<u8>(0);
  if (length >= 0) appendCount(reply, length);
  return replyFits();
}

/** Writes all of a result that comes before its rows. */
export function beginResult(format: Format, layout: Layout | null): bool {
  if (format != Format.Outcome) {
    clearReply();
    if (!appendRecordsHeader(reply, layout, format == Format.CountedRecords)) return false;
  } else if (reply.length == 0) return fail(Failure.Internal, 'The reply has not been begun.');
  if (format == Format.Records) return true;
  countAt = reply.length;
  reply.push<u64>(0);
  return true;
}

export function setCount(count: i64): void {
  if (countAt != 0 && countAt + 8 <= reply.length) store<i64>(reply.data + countAt, count);
}

export function addCount(format: Format, count: i64): bool {
  if (format < Format.Records) return true;
  if (!beginResult(format, null)) return false;
  setCount(count);
  reply.push<u8>(0);
  if (format == Format.Outcome) reply.push<u8>(0);
  return replyFits();
}

export function replyWithCount(count: i64): bool {
  clearReply();
  appendCountHeader(reply);
  reply.push<i64>(count);
  return replyFits();
}

export function replyFits(): bool {
  return reply.failed ? failOutOfMemory() : fitsReply(reply.length);
}

export function fitsReply(length: i32): bool {
  if (length <= limit(Limit.ReplyBytes)) return true;
  return failWithNumber(
    Failure.ReplyTooLarge,
    'The reply would pass the limit of ',
    limit(Limit.ReplyBytes),
    ' bytes. Paginate with a limit and a cursor, or choose fewer columns.',
  );
}

/** The request is over, so its memory goes back to the heap. */
export function answer(bytes: usize, length: i32): bool {
  msg_reply_data_append(bytes, length);
  msg_reply();
  clearReply();
  forgetRequest();
  return true;
}
