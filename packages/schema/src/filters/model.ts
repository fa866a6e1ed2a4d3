// A filter, spelled as its Candid type is. `V` stands for a value, as in the query model.
import type { OneOf, Tag } from '../model/variants.ts';

export type Comparison = 'Eq' | 'Ne' | 'Gt' | 'Ge' | 'Lt' | 'Le';

type TextMatch = 'Like' | 'Contains' | 'StartsWith' | 'EndsWith';

/** The conditions that can ignore case. */
export type TextTest<V> = OneOf<
  Record<'Eq' | 'Ne' | 'In' | 'NotIn' | TextMatch, readonly [column: string, value: V]>
>;

export type JsonComparison<V> = OneOf<Record<Comparison | 'In', V> & { IsNull: null; NotNull: null }>;

export type JsonFilter<V> = OneOf<{
  Contains: V;
  HasKey: string;
  Extract: readonly [string, JsonComparison<V>];
}>;

export interface RelationFilter<V> {
  readonly relation: string;
  readonly quantifier: Tag<'AtLeastOne' | 'Every' | 'NotAny'>;
  readonly filter?: Filter<V>;
}

/** Words that the row's full-text index must hold. With `prefix`, each may be the start of a word. */
export interface TextSearch<V> {
  readonly text: V;
  readonly prefix: boolean;
}

export type Filter<V> =
  | OneOf<Record<Comparison | TextMatch | 'In' | 'NotIn', readonly [column: string, value: V]>>
  | OneOf<{ IsNull: string; NotNull: string; Json: readonly [string, JsonFilter<V>] }>
  | { readonly IgnoreCase: TextTest<V> }
  | { readonly And: readonly [Filter<V>, Filter<V>] }
  | { readonly Or: readonly [Filter<V>, Filter<V>] }
  | { readonly Not: Filter<V> }
  | { readonly AllOf: readonly Filter<V>[] }
  | { readonly AnyOf: readonly Filter<V>[] }
  | { readonly Search: TextSearch<V> }
  | { readonly Related: RelationFilter<V> };
