import type { BaseValue } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { takeError } from '../kernel-error.ts';
import { FAILED } from '../shared/failures.ts';
import {
  CALLER,
  DECODE_BYTES,
  DECODE_CALL,
  LOAD,
  READ,
  READ_COLUMN,
  REQUEST_DIGEST,
  ROW_COUNT,
  WRITE,
  WRITE_COLUMN,
} from '../shared/value-opcodes.ts';
import { reviveValue } from './cells.ts';
import { ExpectedTypes } from './expected-types.ts';
import { takeDecodeError, takeValueError } from './faults.ts';
import { addLiteral, addLiterals, callWithPayload, type Payload } from './payload.ts';
import { takeResults } from './results.ts';
import type { Target } from './statement.ts';
import { typeCode } from './type-code.ts';
import type { ValueEngine } from './value-engine.ts';

type RequestValues = Omit<
  ValueEngine,
  'prepare' | 'nextKey' | 'takeRows' | 'columnNames' | 'kept' | 'json' | 'shortcuts' | 'reply'
>;

export function requestValues(bridge: Bridge): RequestValues {
  const { ints, floats } = bridge;
  const types = new ExpectedTypes(bridge);
  let transactionId = -1;

  const send = (operation: number, payload: Payload): void => {
    if (callWithPayload(bridge, operation, payload) === FAILED) throw takeError(bridge);
  };
  const readBack = (operation: number, target: Target | undefined): [unknown, Uint8Array] => {
    if (bridge.call(operation) !== FAILED) return takeResults(bridge, false);
    throw takeValueError(bridge, { params: [{ from: 'slot', slot: 0, target }] });
  };

  return {
    caller() {
      bridge.call(CALLER);
      return bridge.takeText();
    },
    expectOften: (lists) => types.defineTogether(lists),
    decoder(args, options) {
      const type = types.define(args);
      const lenient = options?.lenient ? 1 : 0;
      return {
        handle: type,
        decode(message) {
          ints[0] = type;
          ints[1] = lenient;
          transactionId = -1;
          const result = message ? bridge.callWithBytes(DECODE_BYTES, message) : bridge.call(DECODE_CALL);
          if (result === FAILED) throw takeDecodeError(bridge);
          transactionId = floats[0] ?? -1;
          return bridge.takeText();
        },
      };
    },
    transactionId: () => transactionId,
    requestDigest() {
      bridge.call(REQUEST_DIGEST);
      return bridge.takeText();
    },
    load(literals) {
      const payload: Payload = [];
      addLiterals(payload, literals);
      send(LOAD, payload);
    },
    read(slot, target) {
      ints[0] = slot[0];
      ints[1] = typeCode(target);
      const [parsed, blobs] = readBack(READ, target);
      return reviveValue(parsed, target?.kind ?? slot[1], blobs);
    },
    write(slot, literal) {
      const payload: Payload = [];
      addLiteral(payload, literal);
      ints[0] = slot[0];
      send(WRITE, payload);
    },
    rowCount(rows) {
      ints[0] = rows[0];
      const count = bridge.call(ROW_COUNT);
      if (count === FAILED) throw takeError(bridge);
      return count;
    },
    readColumn(rows, cell, target) {
      ints[0] = rows[0];
      ints[1] = cell;
      ints[2] = typeCode(target);
      const [cells, blobs] = readBack(READ_COLUMN, target);
      return (cells as unknown[]).map((parsed): BaseValue | undefined => {
        const isMissing = typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed);
        return isMissing ? undefined : reviveValue(parsed, target.kind, blobs);
      });
    },
    writeColumn(rows, cell, literals) {
      const payload: Payload = [];
      addLiterals(payload, literals);
      ints[0] = rows[0];
      ints[1] = cell;
      send(WRITE_COLUMN, payload);
    },
  };
}
