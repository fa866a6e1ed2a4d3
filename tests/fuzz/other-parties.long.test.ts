// What the client and the shards read. tests/kernel has the slices of the kernel's Candid reader and inflater.
import { expect, test } from 'vitest';
import { fuzzParser, PARSERS } from './parsers.ts';

const FILES = ['shards', 'client-candid', 'replies', 'proofs'];

test.each(Object.keys(PARSERS).filter((name) => FILES.includes(PARSERS[name][0])))(
  '%s agrees with its oracle',
  async (name) => {
    const { accepted, refused } = await fuzzParser(name, 1, 100_000);
    expect(Math.min(accepted, refused)).toBeGreaterThan(0);
  },
);
