import { expect, test } from 'vitest';
import { fuzzParser, PARSERS } from './parsers.ts';

/** The fuzzers that need no canister, and change nothing in the process that quick files share. */
const FILES = ['value-text', 'http', 'graphql', 'cursors', 'search', 'sql'];

test.each(Object.keys(PARSERS).filter((name) => FILES.includes(PARSERS[name][0])))(
  '%s agrees with its oracle',
  async (name) => {
    const { cases, accepted } = await fuzzParser(name, 1, 10_000);
    expect(accepted).toBeGreaterThan(cases / 100);
  },
);
