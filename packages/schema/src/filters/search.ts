import type { Literal } from '../model/values.ts';
import { flagOf, invalidQuery, isPlainObject, optionsOf } from '../options.ts';
import { baseLiteral } from '../values/literals.ts';
import type { TextSearch } from './model.ts';
import type { Scope } from './scope.ts';

/**
 * Words to find in the columns declared with `search`. With `prefix`, each may be the start of a word.
 *
 * @example
 * const asYouType: Search = { text: 'stab mem', prefix: true };
 */
export type Search = string | { readonly text: string; readonly prefix?: boolean };

export function buildSearch({ name, searchColumns }: Scope, given: unknown): TextSearch<Literal> {
  if (searchColumns?.length === 0)
    invalidQuery(name, `${name} cannot be searched. Give a text column { search: true }.`);
  const { text, prefix } = isPlainObject(given)
    ? optionsOf(name, 'search', given, ['text', 'prefix'])
    : { text: given, prefix: false };
  return {
    text: baseLiteral({ name: 'search', kind: 'text' }, 'text', text),
    prefix: prefix !== undefined && flagOf(name, 'prefix', prefix),
  };
}
