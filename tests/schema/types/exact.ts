type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `exactly<T>()(value)` compiles only if the value's type is `T` itself, and so never for `any`. */
export declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: Same<Actual, Expected> extends true ? [] : [expected: Expected, actual: Actual]
) => void;

// @ts-expect-error the check itself can fail: on a wider type,
exactly<1>()(1 as number);
// @ts-expect-error on a narrower one,
exactly<string | null>()('' as string);
// @ts-expect-error and on `any`
exactly<string>()(JSON.parse(''));
