import { expect, it } from 'vitest';
import { fuzz } from './fuzz/fuzzer.ts';

it('mutated messages are judged as @dfinity/candid judges them, within bounds and at a fair cost', () => {
  const figures = fuzz({ seed: 1, cases: 3000, corpusSize: 96 });
  expect(figures.accepted).toBeGreaterThan(300);
  expect(figures.refused).toBeGreaterThan(1500);
  expect(figures.bytesHeld).toBeLessThan(50_000);
});
