import type { KindDef } from './kind.ts';

export const blob: KindDef<Uint8Array> = {
  expected: 'a Uint8Array',
  accept: (value) => (value instanceof Uint8Array ? value : undefined),
  options: [],
};
