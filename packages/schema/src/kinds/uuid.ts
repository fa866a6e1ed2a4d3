import type { KindDef } from './kind.ts';

export const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const uuid: KindDef<string> = {
  expected: 'a UUID in a string, with its hyphens',
  accept: (value) => (typeof value === 'string' && UUID.test(value) ? value.toLowerCase() : undefined),
  options: ['storage'],
  storages: ['blob', 'text'],
  generator: 'uuid',
};
