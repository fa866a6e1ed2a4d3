import { counted } from '../counted.ts';
import type { NativeRule } from '../model/definitions.ts';

const characters = (count: number): string => counted(count, 'character');

/** Completes "it must ...", whether the kernel or JavaScript applied the rule. */
export function demandOf(native: NativeRule): string {
  switch (native.rule) {
    case 'trim':
      return 'have no white space at either end';
    case 'email':
      return 'be a valid email address';
    case 'minLength':
      return `have at least ${characters(native.length)}`;
    case 'maxLength':
      return `have at most ${characters(native.length)}`;
    case 'oneOf':
      return `be one of ${native.values.join(', ')}`;
  }
}
