import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import { APPEND_LITERALS, BEGIN_REPLY } from '../shared/declared-reply.ts';
import {
  ADD_COUNT,
  BEGIN_OUTCOMES,
  REPLY_BYTES,
  SEND,
  SEND_BYTES,
  SET_COUNT,
  WRITE_COUNT,
} from '../shared/value-opcodes.ts';
import { callWithPayload } from './payload.ts';
import type { ValueEngine } from './value-engine.ts';

export function replyWriter(bridge: Bridge): ValueEngine['reply'] {
  const { ints, floats } = bridge;
  const callWithCount = (operation: number, count: number): void => {
    floats[0] = count;
    if (bridge.call(operation) === FAILED) throw takeError(bridge);
  };

  return {
    begin(bytes) {
      if (bridge.callWithBytes(BEGIN_REPLY, bytes) === FAILED) throw takeError(bridge);
    },
    append(payload) {
      if (callWithPayload(bridge, APPEND_LITERALS, payload) === FAILED) throw takeError(bridge);
    },
    beginOutcomes(length = -1) {
      callWithCount(BEGIN_OUTCOMES, length);
    },
    addCount(format, count) {
      ints[0] = format;
      callWithCount(ADD_COUNT, count);
    },
    setCount(count) {
      callWithCount(SET_COUNT, count);
    },
    bytes() {
      if (bridge.call(REPLY_BYTES) === FAILED) throw takeError(bridge);
      return bridge.takeBytes();
    },
    send(bytes) {
      if ((bytes ? bridge.callWithBytes(SEND_BYTES, bytes) : bridge.call(SEND)) === FAILED)
        throw takeError(bridge);
    },
    writeCount(count) {
      callWithCount(WRITE_COUNT, count);
    },
  };
}
