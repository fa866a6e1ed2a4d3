import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ADD_TREE, PROVE } from '../../packages/engine/src/shared/certified.ts';
import * as declaredReply from '../../packages/engine/src/shared/declared-reply.ts';
import * as jsonText from '../../packages/engine/src/shared/json-text.ts';
import { IDLE } from '../../packages/engine/src/shared/mailbox.ts';
import * as storageOpcodes from '../../packages/engine/src/shared/storage-opcodes.ts';
import * as valueOpcodes from '../../packages/engine/src/shared/value-opcodes.ts';
import { OPCODES } from '../../packages/protocol/src/candid/node.ts';

test('each opcode has a number of its own, in the range by which the kernel routes it', () => {
  const [storage, values] = [Object.values(storageOpcodes), Object.values(valueOpcodes)];
  expect(new Set([...storage, ...values]).size).toBe(storage.length + values.length);
  expect(storage.filter((opcode) => opcode <= IDLE || opcode >= valueOpcodes.CONFIGURE)).toEqual([]);
  const others = [...values, ...Object.values(jsonText), ...Object.values(declaredReply)];
  expect(new Set(others).size).toBe(others.length);
  expect(others.filter((opcode) => opcode >= ADD_TREE && opcode <= PROVE)).toEqual([]);
  expect(Math.min(...values)).toBe(valueOpcodes.CONFIGURE);
});

// Candid's specification fixes these. The codec also runs in clients, which hold no part of the engine.
test("the kernel and the codec agree on Candid's type codes", () => {
  const source = readFileSync(
    new URL('../../packages/engine/kernel/candid/codes.ts', import.meta.url),
    'utf8',
  );
  const members = [...source.matchAll(/^ {2}(\w+) = (-\d+),$/gm)];
  expect(Object.fromEntries(members.map(([, name, code]) => [name.toLowerCase(), Number(code)]))).toEqual(
    OPCODES,
  );
});
