import type { Step } from '#query';
import type { Literal, Slot } from '#schema';

/** Parts steps into their shape and their values, as the kernel does with a Candid message. */
export function separate(steps: readonly Step<Literal>[]): { shape: string; literals: Literal[] } {
  const literals: Literal[] = [];
  const shape = JSON.stringify(steps, (_key, node: Partial<Literal> | null | undefined) => {
    // Nothing else in the query model has a `kind`.
    const kind = node?.kind;
    return kind === undefined ? node : ([literals.push(node as Literal) - 1, kind] satisfies Slot);
  });
  return { shape, literals };
}
