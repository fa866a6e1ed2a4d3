import { msg_caller_copy, msg_caller_size } from '../ic0';
import { PRINCIPAL_BYTES } from '../kinds/principal';
import { Kind } from './kinds';
import { Value, VALUE_BYTES } from './value';

const caller = changetype<Value>(memory.data(VALUE_BYTES, 8));
const bytes = memory.data(PRINCIPAL_BYTES);

export function readCaller(): Value {
  const length = min(msg_caller_size(), PRINCIPAL_BYTES);
  msg_caller_copy(bytes, 0, length);
  caller.setBytes(Kind.Principal, bytes, length);
  return caller;
}
