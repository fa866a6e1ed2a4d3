import type { KindDef } from './kind.ts';

export const boolean: KindDef<boolean> = {
  expected: 'true or false',
  accept: (value) => (typeof value === 'boolean' ? value : undefined),
  options: [],
};
