import type { BaseValue } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import { reviveValue } from './cells.ts';
import { ExpectedTypes } from './expected-types.ts';
import { takeDecodeError, takeValueError } from './faults.ts';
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
} from './opcodes.ts';
import { takeResults } from './results.ts';
import type { Target } from './statement.ts';
import { addLiteral, addLiterals, callWithTokens, type Tokens } from './tokens.ts';
import { typeCode } from './type-code.ts';
import type { ValueEngine } from './value-engine.ts';

type RequestValues = Omit<
  ValueEngine,
  'prepare' | 'nextKey' | 'takeRows' | 'columnNames' | 'shortcuts' | 'reply'
>;

export function requestValues(bridge: Bridge): RequestValues {
  const { ints, floats } = bridge;
  const types = new ExpectedTypes(bridge);
  let transactionId = -1;

  const send = (operation: number, tokens: Tokens): void => {
    if (callWithTokens(bridge, operation, tokens) === FAILED) throw takeError(bridge);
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
      const tokens: Tokens = [];
      addLiterals(tokens, literals);
      send(LOAD, tokens);
    },
    read(slot, target) {
      ints[0] = slot[0];
      ints[1] = typeCode(target);
      const [parsed, blobs] = readBack(READ, target);
      return reviveValue(parsed, target?.kind ?? slot[1], blobs);
    },
    write(slot, literal) {
      const tokens: Tokens = [];
      addLiteral(tokens, literal);
      ints[0] = slot[0];
      send(WRITE, tokens);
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
      const tokens: Tokens = [];
      addLiterals(tokens, literals);
      ints[0] = rows[0];
      ints[1] = cell;
      send(WRITE_COLUMN, tokens);
    },
  };
}
