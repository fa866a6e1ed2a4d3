import { expect, test } from 'vitest';
import { ADD_TREE, PROVE } from '../../packages/engine/src/shared/certified.ts';
import * as declaredReply from '../../packages/engine/src/shared/declared-reply.ts';
import * as jsonText from '../../packages/engine/src/shared/json-text.ts';
import { IDLE } from '../../packages/engine/src/shared/mailbox.ts';
import * as places from '../../packages/engine/src/shared/payload-fields.ts';
import { BUCKET_COUNT, COMPUTED_MARK_BYTE } from '../../packages/engine/src/shared/query-numbers.ts';
import * as storageOpcodes from '../../packages/engine/src/shared/storage-opcodes.ts';
import * as valueOpcodes from '../../packages/engine/src/shared/value-opcodes.ts';
import { BUCKETS, COMPUTED_MARK } from '../../packages/query/src/index.ts';

test('each opcode has a number of its own, in the range by which the kernel routes it', () => {
  const [storage, values] = [Object.values(storageOpcodes), Object.values(valueOpcodes)];
  expect(new Set([...storage, ...values]).size).toBe(storage.length + values.length);
  expect(storage.filter((opcode) => opcode <= IDLE || opcode >= valueOpcodes.CONFIGURE)).toEqual([]);
  const others = [...values, ...Object.values(jsonText), ...Object.values(declaredReply)];
  expect(new Set(others).size).toBe(others.length);
  expect(others.filter((opcode) => opcode >= ADD_TREE && opcode <= PROVE)).toEqual([]);
  expect(Math.min(...values)).toBe(valueOpcodes.CONFIGURE);
});

test("every record of a payload fits the kernel's room for one", () => {
  const { MOST_FIELDS, ...records } = places;
  expect(Math.max(...Object.values(records).map(({ End }) => End))).toBe(MOST_FIELDS);
});

test('the kernel and the query model agree on buckets and on the mark of a computed value', () => {
  expect([BUCKET_COUNT, String.fromCharCode(COMPUTED_MARK_BYTE)]).toEqual([BUCKETS, COMPUTED_MARK]);
});
