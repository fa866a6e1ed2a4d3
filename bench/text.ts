// What text costs on its way into a plain Azle method and out again.
import { IDL } from '@dfinity/candid';
import { LocalHost } from 'cistern-db/testing';
import { buildCanister } from '../packages/toolchain/src/build-canister.ts';
import { inProject } from './builds.ts';
import { costOf, divided, type Cost } from './cost.ts';
import { figure, table } from './report.ts';

const BYTES = 300_000;
const MOST_PER_BYTE = 500;
const SAMPLES = {
  ASCII: 'Plain words. ',
  French: 'Où est le café ? ',
  Russian: 'Простые слова. ',
  Japanese: '簡単な言葉。',
  Emoji: '😀🌍',
};

export interface TextCost {
  readonly script: string;
  readonly perByte: Cost;
}

export async function measureText(): Promise<TextCost[]> {
  const { wasm } = await buildCanister({ entry: inProject('bench/canisters/echo.ts') });
  const canister = new LocalHost({ pageCharges: true }).install(wasm);
  return Object.entries(SAMPLES).map(([script, sample]) => {
    const text = sample.repeat(BYTES / Buffer.byteLength(sample));
    const result = canister.update('echo', IDL.encode([IDL.Text], [text]));
    if (IDL.decode([IDL.Text], result.reply)[0] !== text)
      throw new Error(`The ${script} text came back changed.`);
    return { script, perByte: divided(costOf(result), Buffer.byteLength(text)) };
  });
}

export const textTable = (costs: readonly TextCost[]): string =>
  table(
    ['Text', 'Page charges off', 'Page charges on'],
    costs.map(({ script, perByte }) => [script, figure(perByte.plain), figure(perByte.charged)]),
  );

export const brokenTextClaims = (costs: readonly TextCost[]): string[] =>
  costs
    .filter(({ perByte }) => perByte.charged > MOST_PER_BYTE)
    .map(
      ({ script, perByte }) =>
        `${script} text costs ${figure(perByte.charged)} a byte, over ${MOST_PER_BYTE}.`,
    );
