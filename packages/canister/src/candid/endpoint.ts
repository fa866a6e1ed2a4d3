import type { Caller, Database, Program, Route } from '#database';
import type { Shortcut } from '#engine';
import { encode, variant, type Method } from '#protocol';

export interface Guard {
  /** Checked before the arguments are read, and by inspect_message. */
  readonly admits: (caller: Caller, database: Database) => boolean;
  /** Completes "This method needs ...". */
  readonly needs: string;
  /** Anyone may query it, which is free; that alone does not let a paid call in. */
  readonly isOpenToAll?: boolean;
}

/** Answers the call, or throws a `CisternError`. `shape` is the decoded arguments. */
export type Handler = (shape: string, caller: Caller, database: Database) => void;

/** For an endpoint whose guard looks only at the caller's rights, and whose handler only runs a program. */
export interface Repeatable {
  readonly route: Route;
  /** What the handler does with this program outside transactions, if the kernel can do it alone. */
  readonly answer: (
    program: Program,
    shape: string,
  ) => Pick<Shortcut, 'runs' | 'outcomes' | 'reply'> | undefined;
}

export interface Endpoint {
  readonly method: Method;
  readonly guard: Guard;
  readonly handle: Handler;
  readonly repeatable?: Repeatable;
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

export const OK: Uint8Array = encode([variant({ Ok: 'null' })], [{ Ok: null }]);
