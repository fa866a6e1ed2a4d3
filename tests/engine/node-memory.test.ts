import { expect, test } from 'vitest';
import { openNodeEngine, storeBridge } from '../../packages/node-engine/src/open-node-engine.ts';
import { MIB } from './support.ts';

test('an engine in Node takes memory as it needs it, not for its whole heap', () => {
  const before = process.memoryUsage().external;
  const bridge = storeBridge({ heapMiB: 1024 });
  expect(process.memoryUsage().external - before).toBeLessThan(100 * MIB);
  expect(bridge.takeText()).toBe('');
});

test.each([16 * MIB - 1, 16 * MIB])('an input of %i bytes arrives whole, while the heap grows', (size) => {
  const { sql } = openNodeEngine({ heapMiB: 128 });
  const bytes = new Uint8Array(size).fill(1);
  [bytes[0], bytes[size - 1]] = [2, 3];
  const ends = 'SELECT length(?1), hex(substr(?1, 1, 1)), hex(substr(?1, -1))';
  expect(sql.query(ends, [bytes])).toEqual([[size, '02', '03']]);
});
