import type { ValueOf } from '#schema';

/** The columns whose values are of a type. */
export type NamesHolding<T, Name extends keyof T, Value> = {
  [Key in Name]: ValueOf<T[Key]> extends Value | null ? Key : never;
}[Name];

export type Picked<T, Name> = { [Key in Name & keyof T]: ValueOf<T[Key]> } & {};
