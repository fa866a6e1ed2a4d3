// The kernel's Candid reader and its inflater, whose fuzzers are in tests/kernel/fuzz.
import { openNodeEngine } from '../../packages/node-engine/src/open-node-engine.ts';
import { fuzz } from '../kernel/fuzz/fuzzer.ts';
import { fuzzInflater } from '../kernel/fuzz/inflate-fuzzer.ts';
import { sanitizedValues } from '../kernel/fuzz/sanitizer.ts';

export const candid = (run) => fuzz({ ...run, corpusSize: 400 });
export const inflate = (run) => fuzzInflater(openNodeEngine().values, { ...run, largeEvery: 2000 });
export const sanitizedInflate = (run) => fuzzInflater(sanitizedValues().values, { ...run, largeEvery: 2000 });
