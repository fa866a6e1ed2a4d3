// What an application writes against when it gives its functions their bodies.
import type { Principal } from '@dfinity/principal';
import type { EmbeddedDatabase } from '#database';
import type {
  Declarations,
  Deferred,
  Details,
  GivenInput,
  Output,
  ParsedInput,
  Reasons,
  Refusal,
  Taking,
} from '#functions';
import type { Api, BatchBuilder, Request } from '#query';
import type { Reference, Schema } from '#schema';
import type { Extension } from '../extension.ts';

/** The database, as a function's body has it. */
export type FunctionDatabase<Of extends Schema> = EmbeddedDatabase<Of> & {
  /**
   * Stands for a read's result in what the body returns. The read runs after the body, and its rows go straight
   * into the reply, which costs far less than returning rows that JavaScript has held.
   *
   * @example
   * return db.defer((b) => b.posts.select({ with: { author: true }, limit: 50 }));
   */
  defer<Result>(build: BatchBuilder<Of['classes'], Request<Result>>): Deferred<Result>;
};

/** What a function's body is given. */
export interface FunctionCall<Of extends Schema, Declared> {
  /** The argument, as its zod schema has parsed it. */
  readonly input: ParsedInput<Declared>;
  readonly caller: Principal;
  readonly now: Date;
  /** The database with the caller's grants and policies. */
  readonly db: FunctionDatabase<Of>;
  /** The same with no access checks. */
  readonly fullDb: FunctionDatabase<Of>;
  /** Makes the error for one of the function's `refusals`, for the body to throw. */
  readonly refusal: <Reason extends Reasons<Declared>>(
    reason: Reason,
    message: string,
    ...details: Taking<Details<Declared, Reason>>
  ) => Refusal<Reason, Details<Declared, Reason>>;
}

/** A value, in which any part may be a deferred read. */
type Returned<Value> = Deferred<Value> | WithDeferredParts<Value>;
type WithDeferredParts<Value> = Value extends Date | Uint8Array | Principal
  ? Value
  : Value extends object
    ? { readonly [Key in keyof Value]: Returned<Value[Key]> }
    : Value;

type Result<Declared> = Declared extends { output: unknown } ? Returned<Output<Declared>> : Output<Declared>;

/** The body of a query that is one read. It is built once, and the engine can then answer with no JavaScript. */
interface ReadBody<Of extends Schema, Declared> {
  /** `call` holds no values. Its parts stand for them, and can be given as a key or in a filter. */
  readonly read: (
    b: Api<Of['classes'], 'request'>,
    call: {
      readonly input: {
        readonly [Name in keyof ParsedInput<Declared>]: Reference<ParsedInput<Declared>[Name]>;
      };
      readonly caller: Reference<Principal>;
    },
  ) => Request<Output<Declared>>;
  /** Reads with no access checks, and not with the caller's rights. */
  readonly fullRights?: boolean;
}

export type Bodies<Of extends Schema, Declared extends Declarations> = {
  readonly [Name in keyof Declared]:
    | ((call: FunctionCall<Of, Declared[Name]>) => Result<Declared[Name]>)
    | (Declared[Name] extends { kind: 'query' } ? ReadBody<Of, Declared[Name]> : never);
};

/** Functions with their bodies, as `implement` gives them. */
export interface Implementation<Of extends Schema = Schema, Declared = unknown> {
  /**
   * The functions, to call at once as that database's caller: in your own methods, in seeds, and in Node.
   *
   * @example
   * const count = logic.on(Database.asCaller()).countPosts({ author: 1 });
   */
  on(db: EmbeddedDatabase<Of>): {
    readonly [Name in keyof Declared]: (
      ...input: Taking<GivenInput<Declared[Name]>>
    ) => Output<Declared[Name]>;
  };
  /** @internal Those that a caller with no grant may call. */
  readonly openNames: readonly string[];
  /** @internal Makes their part of one canister. */
  readonly extend: (schema: Schema, isMetered: boolean) => Extension;
}
