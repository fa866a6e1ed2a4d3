// Answers the poll of `watch`, which every open page sends each second. Even a shortcut would read `_acl` for it,
// so TypeScript writes the replies beforehand, into one block, and only the versions are filled in here.
import { PollPart } from '../../src/shared/poll';
import {
  in_replicated_execution,
  msg_arg_data_copy,
  msg_arg_data_size,
  msg_reply,
  msg_reply_data_append,
} from '../ic0';
import { compare_bytes } from '../memory-routines';
import { versionOf } from '../storage/commits';
import { trueTime } from '../support/clock';
import { commonArea, preferArea } from '../support/areas';
import { free, malloc } from '../support/heap';
import { readCaller } from '../values/caller';

const value = memory.data(8, 8);
let pollMethod = -1;
/** Parts, as src/shared/poll.ts lays them out, and then room for a copy of the message. */
let parts: usize = 0;
let partsEnd: usize = 0;

const kindOf = (part: usize): PollPart => <PollPart>load<u8>(part);
const lengthOf = (part: usize): i32 => load<i32>(part, 1);
const bytesOf = (part: usize): usize => part + 5;
const next = (part: usize): usize => bytesOf(part) + lengthOf(part);

/** With no room for them, polls take the long way. The earlier replies go in any case, as rights may have changed. */
export function setPollReplies(method: i32, source: usize, length: i32): void {
  free(parts);
  const preferred = preferArea(commonArea);
  parts = malloc(length + lengthOf(source));
  preferArea(preferred);
  pollMethod = parts == 0 ? -1 : method;
  partsEnd = parts + length;
  if (parts != 0) memory.copy(parts, source, length);
}

/** Whether the call was a poll, and has been answered. One that the canister pays for is left to the meter. */
export function answerPoll(method: i32): bool {
  if (method != pollMethod || msg_arg_data_size() != lengthOf(parts) || in_replicated_execution() != 0)
    return false;
  msg_arg_data_copy(partsEnd, 0, lengthOf(parts));
  if (compare_bytes(partsEnd, bytesOf(parts), lengthOf(parts)) != 0) return false;

  let part = findCaller();
  while (part < partsEnd && kindOf(part) == PollPart.Caller) part = next(part);
  if (part >= partsEnd || kindOf(part) == PollPart.End) return false;
  for (; kindOf(part) != PollPart.End; part = next(part)) appendPart(part);
  msg_reply();
  return true;
}

function findCaller(): usize {
  const caller = readCaller();
  let part = parts;
  for (; part < partsEnd; part = next(part)) {
    if (kindOf(part) == PollPart.AnyOther) return next(part);
    const isAsLong = kindOf(part) == PollPart.Caller && lengthOf(part) == caller.length;
    if (isAsLong && compare_bytes(bytesOf(part), caller.pointer, caller.length) == 0) break;
  }
  return part;
}

function appendPart(part: usize): void {
  if (kindOf(part) == PollPart.Bytes) return msg_reply_data_append(bytesOf(part), lengthOf(part));
  let latest: u64 = kindOf(part) == PollPart.Time ? trueTime() : 0;
  for (let at = bytesOf(part); at < next(part); at++) latest = max(latest, versionOf(load<u8>(at)));
  store<u64>(value, latest);
  msg_reply_data_append(value, 8);
}
