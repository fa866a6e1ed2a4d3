import type { Caller, Database, GrantedAccess, Program, Route } from '#database';
import { CallKind, type Shortcut } from '#engine';
import { encode, type Method } from '#protocol';
import type { CisternError } from '#schema';
import { replyIn, runAndReply, type Reply, type ReplyForm } from './replies.ts';

export interface Guard {
  /** Checked before the arguments are read, and by inspect_message. */
  readonly admits: (caller: Caller, database: Database) => boolean;
  /** Completes "This method needs ...". */
  readonly needs: string;
  /** Anyone may call it as a query, which is free. As a paid update, it still needs some right. */
  readonly isOpenToAll?: boolean;
  /** It lets in the canister's controllers, and so no budget holds them back. */
  readonly admitsControllers?: boolean;
}

/** Answers the call, or throws a `CisternError`. `shape` is the decoded arguments. */
export type Handler = (shape: string, caller: Caller, database: Database) => void;

/** For an endpoint whose guard looks only at the caller's rights, and whose handler only runs a program. */
export interface Repeatable {
  readonly route: Route;
  /** What the handler does with this program, if the kernel can do it alone. */
  readonly answer: (
    program: Program,
    shape: string,
    inTransaction: boolean,
  ) => Pick<Shortcut, 'runs' | 'outcomes' | 'reply'> | undefined;
}

/** What an endpoint says of a shortcut. Unless it says otherwise, that only reads, and has the method's own decoder. */
export type Offer = Omit<Shortcut, 'method' | 'callerClass' | 'kind' | 'decoder' | 'writes'> &
  Partial<Pick<Shortcut, 'decoder' | 'writes'>>;

export interface Endpoint {
  readonly method: Method;
  readonly guard: Guard;
  readonly handle: Handler;
  readonly repeatable?: Repeatable;
  /** A call that fails has changed nothing, so it can be tried again. Queries and `repeatable` ones need not say so. */
  readonly failsCleanly?: boolean;
  /** For one whose calls are known beforehand: plans them for a class of callers, and gives those that have shortcuts. */
  readonly ownShortcuts?: ((access: GrantedAccess) => readonly Offer[]) | undefined;
  /** For one that begins or ends a transaction: the shortcut that follows a call which has succeeded. */
  readonly transactionShortcut?: Pick<Shortcut, 'action' | 'reply'>;
  /** It ends a transaction, or tells how one ended. */
  readonly isEnding?: boolean;
  /** The reply that tells of an error, where the method's result has no `Err`. Without it the call is rejected. */
  readonly refusal?: (error: CisternError) => Uint8Array;
  /** The application may have a query method of the same name. This is then given it, to pass calls on to. */
  readonly standBeside?: (own: () => unknown) => void;
  /** It is left out if the application has a method of its name. A method that every canister gains must say so. */
  readonly givesWay?: boolean;
}

/** How the budgets treat a call of the endpoint from a caller with no grant. */
export function callKindOf({ method, isEnding }: Endpoint): CallKind {
  if (method.mode === 'query') return CallKind.Query;
  return isEnding ? CallKind.Ending : CallKind.Update;
}

/** An endpoint off the hot path: `answer` gets the parsed shape, and returns the whole result to encode. */
export function plainEndpoint(
  method: Method,
  guard: Guard,
  answer: (args: never, caller: Caller, database: Database) => unknown,
): Endpoint {
  return {
    method,
    guard,
    handle: (shape, caller, database) => {
      const result = answer(JSON.parse(shape) as never, caller, database);
      database.engine.values.reply.send(encode([method.result], [result]));
    },
  };
}

/** Runs the steps that `route` reads from the call. `adapt` may change the reply for one call. */
export function dataHandler(
  route: Route,
  form: ReplyForm,
  adapt?: (reply: Reply, ...call: Parameters<Handler>) => Reply,
): Handler {
  let usual: Reply | undefined;
  return (shape, caller, database) => {
    usual ??= replyIn(form, database.engine.values);
    runAndReply(route, shape, caller, database, adapt ? adapt(usual, shape, caller, database) : usual);
  };
}
