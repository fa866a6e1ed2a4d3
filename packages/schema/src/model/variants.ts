/** A Candid variant: an object with exactly one of the keys. */
export type OneOf<Cases> = { [Tag in keyof Cases]: { readonly [Key in Tag]: Cases[Tag] } }[keyof Cases];

export type Tag<Name extends string> = OneOf<Record<Name, null>>;
