import { IDL } from '@dfinity/candid';
import { expect, it } from 'vitest';
import { LocalHost } from 'cistern-db/testing';
import { buildFixture } from '../support/build.ts';
import { probe } from './probes.ts';

const { wasm } = await buildFixture('requests');
const canister = new LocalHost({ pageCharges: false }).install(wasm);
const ask = (method) =>
  JSON.parse(IDL.decode([IDL.Text], canister.query(method, IDL.encode([], [])).reply)[0]);

it('judges values in a canister as it does in Node', () => {
  expect(ask('probe')).toEqual(probe());
});

it('builds a select by key in under 150,000 instructions', () => {
  const { get, select } = ask('costs');
  expect(Math.max(get, select)).toBeLessThan(150_000);
});
