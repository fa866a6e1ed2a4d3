import type { Transport } from 'cistern-db/client';
import type { CallCost, LocalCanister, UpdateOptions } from 'cistern-db/testing';
import { INSTRUCTIONS } from '../packages/testing/src/limits.ts';

/** What some calls cost together. */
export interface Cost {
  /** Instructions without the page charges. */
  readonly plain: number;
  /** Instructions with them. */
  readonly charged: number;
  readonly cycles: number;
  readonly touched: number;
  readonly written: number;
}

export const NO_COST: Cost = { plain: 0, charged: 0, cycles: 0, touched: 0, written: 0 };

/** Takes a call's cost from a host that has page charges on. */
export function costOf({ instructions, cycles, pages }: CallCost): Cost {
  const touched = pages.heapTouched + pages.stableTouched;
  // Only a query call costs no cycles, and it pays for no written page.
  const written = cycles === 0 ? 0 : pages.heapWritten + pages.stableWritten;
  const plain = instructions - INSTRUCTIONS.page * (touched + written);
  return { plain, charged: instructions, cycles, touched, written };
}

/** A transport to the canister that reports the cost of each call. */
export function meteredTransport(
  canister: LocalCanister,
  options: UpdateOptions,
  onCall: (cost: Cost, method: string, message: Uint8Array) => void,
): Transport {
  const send = (mode: 'query' | 'update') => (method: string, message: Uint8Array) => {
    const result = canister[mode](method, message, options);
    onCall(costOf(result), method, message);
    return Promise.resolve(result.reply);
  };
  return { query: send('query'), update: send('update') };
}

function mapped(figure: (name: keyof Cost) => number): Cost {
  const names = Object.keys(NO_COST) as (keyof Cost)[];
  return Object.fromEntries(names.map((name) => [name, figure(name)])) as Record<keyof Cost, number>;
}

export const sum = (costs: readonly Cost[]): Cost =>
  mapped((name) => costs.reduce((total, cost) => total + cost[name], 0));

export const divided = (cost: Cost, by: number): Cost => mapped((name) => cost[name] / by);

export const without = (cost: Cost, part: Cost): Cost => mapped((name) => cost[name] - part[name]);
